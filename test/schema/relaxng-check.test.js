import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stream } from "../../src/index.js";
import { replayed } from "../../src/schema/files.js";
import { loadSchema, validate } from "../../src/schema/index.js";
import { relaxNgGrammar } from "../../src/schema/relaxng/grammar.js";
import { Schema } from "../../src/schema/schema.js";
import { drain } from "../support/helpers.js";

async function reasonsOf(rnc, xml, options) {
  const errors = await validate(xml, await loadSchema(Buffer.from(rnc)), options);
  return errors.map(({ reason }) => reason);
}
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe("text and white space", () => {
  test.each([
    ["empty", ["", " \n"], ["x", "<b/>"]],
    ["text", ["", "x"], ["<b/>"]],
    ["xsd:string", ["", " ", "x"], ["<b/>"]],
    ['xsd:string { minLength = "1" }', [" ", "x"], [""]],
    ["xsd:int", ["1", " 1 ", "1<!-- -->2", "<![CDATA[1]]>2"], ["", " ", "1 2", "1<b/>"]],
    ["xsd:int?", ["", " ", "1"], ["x"]],
    ['"a b"', ["a b", " a\n b "], ["ab", ""]],
    ['string "a "', ["a "], ["a", " a "]],
    ['string ""', [""], [" "]],
    ['xsd:decimal "1.0"', ["1", "+01.00"], ["1.01", "x"]],
    [`${times(20, (index) => `"v${index}"`).join(" | ")} | string "w" | xsd:int`, [" v7 ", "w", "7"], ["v20", " w"]],
    ['token - ("a" | xsd:int)', ["b", ""], [" a ", "7"]],
    ['list { xsd:int+, "px" }', ["1 px", " 1\t2 px "], ["", "px", "1", "1 px px"]],
    ["list { token, token }", ["a b"], ["a", "a b c"]],
    ["list { empty }", ["", " "], ["a"]],
    ["xsd:int | element b { empty }", ["1", " <b/> "], ["1<b/>", "<b/>1", ""]],
    ["xsd:string | element b { empty }", ["x", " <b/> "], ["x<b/>", "<b/>x"]],
    ["xsd:int | mixed { element b { empty } }", ["1", "1<b/>x"], ["x"]],
    ["text, element b { empty }", ["x<b/> ", "<b/>"], ["<b/>x"]],
  ])("%s", async (content, valid, invalid) => {
    const schema = await loadSchema(Buffer.from(`element a { ${content} }`));
    for (const text of [...valid, ...invalid]) {
      const xml = `<a>${text}</a>`;
      const count = valid.includes(text) ? 0 : 1;
      expect(await validate(xml, schema), xml).toHaveLength(count);
      expect(await validate(ReadableStream.from(xml), schema), xml).toHaveLength(count);
    }
  });

  test("an attribute whose pattern is empty may be blank", async () => {
    const rnc = "element a { attribute b { empty } }";
    expect(await reasonsOf(rnc, '<a b=" "/>')).toEqual([]);
    expect(await reasonsOf(rnc, '<a b="x"/>')).toEqual(['The attribute "b" has the value "x"; expected nothing']);
  });

  test("a QName is read with the document's prefixes", async () => {
    const rnc = 'namespace p = "urn:p" element a { xsd:QName "p:x" }';
    expect(await reasonsOf(rnc, '<a xmlns:q="urn:p">q:x</a>')).toEqual([]);
    expect(await reasonsOf(rnc, '<a xmlns:p="urn:q">p:x</a>')).toHaveLength(1);
  });

  test("an ENTITY is one that the DTD declares", async () => {
    const rnc = "element a { xsd:ENTITY | xsd:int }";
    const doctype = '<!DOCTYPE a [<!NOTATION n SYSTEM "n"><!ENTITY e SYSTEM "e" NDATA n>]>';
    expect(await reasonsOf(rnc, `${doctype}<a>e</a>`)).toEqual([]);
    expect(await reasonsOf(rnc, `${doctype}<a>f</a>`)).toHaveLength(1);
  });

  test("only a value is held", async () => {
    const pieces = () => ReadableStream.from(["<a>", ...times(50, () => "1".repeat(100)), "</a>"]);
    const options = { limits: { textBytes: 1000 } };
    expect(await reasonsOf("element a { xsd:string }", pieces(), options)).toEqual([]);
    await expect(reasonsOf("element a { xsd:integer }", pieces(), options)).rejects.toThrow("limits.textBytes");
  });
});

describe("one mistake gives one error", () => {
  const BOOK = `element book {
    attribute id { xsd:int }, attribute kind { "new" | "used" }?,
    element title { text }, element author { text }+, element size { list { xsd:int, xsd:int } }?, element price { xsd:decimal }
  }`;
  const [title, author, price] = ["<title/>", "<author/>", "<price>1</price>"];
  const book = (content, attributes = 'id="1"') => `<book ${attributes}>${content.join("")}</book>`;
  const whole = [title, author, price];

  test.each([
    [book([author, price]), 'The element "author" is not allowed here; expected "title"'],
    [book([author, title, price]), 'The element "author" is not allowed here; expected "title"'],
    [book(["<titel><x/></titel>", author, price]), 'The element "titel" is not allowed here; expected "title"'],
    [book([title, title, author, price]), 'The element "title" is not allowed here; expected "author"'],
    [book([...whole, "<x/>"]), 'The element "x" is not allowed here; expected the end of "book"'],
    [book([title, author]), 'The element "book" ends too soon; expected "author", "size" or "price"'],
    [book([title, "x", author, price]), 'The text "x" is not allowed in "book"; expected "author"'],
    [book([title, author, "<price>x</price>"]), 'The element "price" has the value "x"; expected a decimal'],
    [book([title, author, "<price>1<b/>2</price>"]), 'The element "b" is not allowed here; expected text'],
    [book([title, author, "<size>1 2 3</size>", price]), 'expected nothing in place of the item "3"'],
    [book([title, author, "<size>1</size>", price]), "expected a further item: an integer"],
    [book(whole, ""), 'The element "book" lacks the attribute "id"'],
    [book(whole, 'di="1"'), 'The attribute "di" is not allowed on "book"; expected "id" or "kind"'],
    [book(whole, 'id="1" kind="old"'), 'The attribute "kind" has the value "old"; expected "new" or "used"'],
    ["<books><x/></books>", 'The element "books" is not allowed here; expected "book"'],
  ])("%s", async (xml, reason) => {
    expect(await reasonsOf(BOOK, xml)).toEqual([expect.stringContaining(reason)]);
  });

  test("later records are judged on their own", async () => {
    const schema = await loadSchema(Buffer.from(`element books { element head { empty }, ${BOOK}* }`));
    const books = [whole, whole, [price], whole, [title], whole].map((content, id) => book(content, `id="${id}"`));
    const invalid = [];
    const onInvalid = (_, node) => void invalid.push(node.attr("id"));
    const records = stream(`<books>${books.join("")}</books>`, "book", { schema, onInvalid });
    const { items, error } = await drain(records, (node) => node.attr("id"));
    expect([items, invalid, error ?? null]).toEqual([["1", "3", "5"], ["0", "2", "4"], null]);
  });

  test("every element in a value is out of place", async () => {
    expect(await reasonsOf("element a { xsd:int }", "<a>1<b/>2<b/>3</a>")).toHaveLength(2);
  });

  test("a record that onBroken passes over counts as one", async () => {
    const schema = await loadSchema(Buffer.from(`element books { ${BOOK}, ${BOOK}, element end { empty } }`));
    const xml = `<books>${book([title, author, "<price>1</x>"])}${book(whole, 'id="2"')}<end/></books>`;
    const { items, error } = await drain(stream(xml, "book", { schema, onBroken() {} }), (node) => node.attr("id"));
    expect([items, error ?? null]).toEqual([["2"], null]);
  });

  test("each missing attribute is named, and wildcards are put in words", async () => {
    const rnc =
      "element a { (attribute b { text } | attribute c { text }), attribute d { text }, element * - e { empty } }";
    expect(await reasonsOf(rnc, "<a><e/></a>")).toEqual([
      'The element "a" lacks the attribute "b" or "c"',
      'The element "a" lacks the attribute "d"',
      'The element "e" is not allowed here; expected any element (but not "e")',
    ]);
  });

  test("a long list begins with what is spelled like the name that was found", async () => {
    const names = [...times(30, (index) => `e${index}`), "paragraph"];
    const rnc = `element a { ${names.map((name) => `element ${name} { empty }`).join(" | ")} }`;
    expect(await reasonsOf(rnc, "<a><Paragrpah/></a>")).toEqual([
      expect.stringContaining('expected "paragraph", "e0"'),
    ]);
  });
});

describe("IDs", () => {
  const E = "element e { attribute id { xsd:ID }?, attribute to { xsd:IDREFS }? }";
  const FLAWED = '<a><e id="x" to="y z"/><e id=" x "/><e id="y"/></a>';

  test("are unique, and references find them", async () => {
    expect(await reasonsOf(`element a { ${E}* }`, FLAWED)).toEqual([
      'The ID "x" is already used at line 1, column 4',
      'The reference "z" at line 1, column 4 matches no ID',
    ]);
    expect(await reasonsOf(`element a { ${E}* }`, FLAWED, { identityConstraints: false })).toEqual([]);
  });

  test.each([
    ["element e { attribute id { text } }", false],
    ["element * { attribute * { text }* }", false],
    ["element * - e { attribute * { text }* }", true],
    ["element f { attribute id { text } }", true],
  ])("beside %s: %s", async (rival, isChecked) => {
    const rnc = `element a { (element e { attribute id { xsd:ID } } | ${rival})* }`;
    expect((await loadSchema(Buffer.from(rnc))).hasIdentities).toBe(isChecked);
    expect(await reasonsOf(rnc, '<a><e id="x"/><e id="x"/></a>')).toHaveLength(isChecked ? 1 : 0);
  });
});

describe("large and ambiguous schemas", () => {
  test("content decides between elements of one name, at any depth", async () => {
    const rnc = "start = x x = element a { x?, element x { empty } } | element a { x?, element y { empty } }";
    expect(await reasonsOf(rnc, `${"<a>".repeat(5000)}${"<y/></a>".repeat(5000)}`)).toEqual([]);
  });

  test("a long group is walked", async () => {
    const rnc = `element a { ${times(3000, (index) => `element e${index} { empty }`).join(", ")} }`;
    expect(await reasonsOf(rnc, `<a>${times(3000, (index) => `<e${index}/>`).join("")}</a>`)).toEqual([]);
  });

  test("an ambiguity that explodes is rejected with its position", async () => {
    const doublings = times(40, (index) => `p${index} = p${index + 1}?, p${index + 1}?`).join("\n");
    const rnc = `start = element a { p0 }\n${doublings}\np40 = element b { empty }, element c { empty }`;
    await expect(reasonsOf(rnc, `<a>${"<b/><c/>".repeat(100)}</a>`)).rejects.toMatchObject({
      code: "ERR_XML_LIMIT",
      line: 1,
    });
  });
});

describe("against the definitions of section 6", () => {
  const { pattern: anyPattern } = fc.letrec((tie) => ({
    pattern: fc.oneof(
      { maxDepth: 4, depthSize: "large" },
      fc.tuple(fc.constant("element"), fc.constantFrom("a", "b", "c"), fc.constantFrom("0", "1", "0|1")),
      fc.tuple(fc.constantFrom(",", "|", "&"), tie("pattern"), tie("pattern")),
      fc.tuple(fc.constantFrom("?", "+", "*"), tie("pattern")),
    ),
  }));
  const anyChildren = fc.array(fc.constantFrom("a0", "a1", "b0", "b1", "c0"), { maxLength: 5 });

  function written([kind, left, right]) {
    if (kind === "element") return `element ${left} { ${right.replace(/\d/g, '"$&"')} }`;
    return right ? `(${written(left)} ${kind} ${written(right)})` : `(${written(left)})${kind}`;
  }

  const cuts = (list) => times(list.length + 1, (at) => [list.slice(0, at), list.slice(at)]);
  const deals = (list) =>
    times(2 ** list.length, (bits) => [0, 1].map((hand) => list.filter((_, at) => ((bits >> at) & 1) === hand)));

  function matches([kind, left, right], list) {
    if (kind === "element") return list.length === 1 && list[0][0] === left && right.includes(list[0][1]);
    if (kind === "|") return matches(left, list) || matches(right, list);
    if (right) return (kind === "," ? cuts : deals)(list).some(([a, b]) => matches(left, a) && matches(right, b));
    if (matches(left, list) || (kind !== "+" && list.length === 0)) return true;
    return kind !== "?" && cuts(list).some(([a, b]) => a.length > 0 && matches(left, a) && matches(["*", left], b));
  }

  test("verdicts agree, and errors do not depend on what is remembered", async () => {
    let valid = 0;
    const property = fc.asyncProperty(anyPattern, fc.array(anyChildren, { minLength: 10 }), async (pattern, lists) => {
      // Section 7.4 rejects some of the interleaves.
      const schema = await loadSchema(Buffer.from(`element r { ${written(pattern)} }`)).catch(() => null);
      fc.pre(schema !== null);
      const forgetful = new Schema(await relaxNgGrammar(replayed(schema.files), 0), schema.files);
      for (const list of lists) {
        const xml = `<r>${list.map(([name, value]) => `<${name}>${value}</${name}>`).join(" ")}</r>`;
        const errors = await validate(xml, schema);
        expect(errors.length === 0, xml).toBe(matches(pattern, list));
        expect((await validate(xml, forgetful)).map(String)).toEqual(errors.map(String));
        if (errors.length === 0) valid++;
      }
    });
    await fc.assert(property, { seed: 16, numRuns: 200 });
    expect(valid).toBeGreaterThan(100);
  });
});
