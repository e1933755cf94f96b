import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as xml from "../../src/index.js";
import { checkAllMapped } from "../../src/mapping/unmapped.js";
import { collect, drain } from "../support/helpers.js";

const { infer, integer, many, mapping, mappingFromJSON, markup, one, optional, parseSync, stream, wholeMarkup } = xml;
const exhaustive = (fields) => mapping("r", fields, { exhaustive: true });
const NIL = 'xsi:nil="true"';

/** The row, or why the record is rejected. */
function outcome(read) {
  try {
    return read();
  } catch (error) {
    if (error.code !== "ERR_XML_MAPPING") throw error;
    return error.reason;
  }
}

function read(fields, text, options) {
  const [packed, unpacked] = [parseSync(text, options), parseSync(text, options).clone()];
  for (const node of unpacked.traverse()) node.children;
  const result = outcome(() => exhaustive(fields).read(packed));
  expect(outcome(() => exhaustive(fields).read(unpacked))).toEqual(result);
  return result;
}

const unmapped = (what, path) => `The mapping has no place for the ${what} "${path}"`;

describe.each(xml.SUPPORTED_BACKENDS)("a saved mapping on a later file, with %s", (backend) => {
  const book = (more = "", attributes = "", pages = "12", by = "A") =>
    `<book id="1"${attributes}><pages>${pages}</pages><by role="x">${by}</by>${more}</book>`;
  // A record longer than a window is not packed.
  const long = `<!--${" ".repeat(70_000)}-->`;

  test.each([
    [book("<isbn/>"), 'element "/all/book/isbn"'],
    [book(`${long}<isbn/>`), 'element "/all/book/isbn"'],
    [book("", ' lang=""'), 'attribute "/all/book/@lang"'],
    [book("words"), 'text "/all/book/text()"'],
    [book(`${long}<![CDATA[words]]>`), 'text "/all/book/text()"'],
    [book("", "", "12", "A <i>B</i>"), 'element "/all/book/by/i"'],
    [book().replace("<pages", '<pages of="3"'), 'attribute "/all/book/pages/@of"'],
    [book("<pages>3</pages>"), '"pages" has 2 matches'],
    [book("", "", "many"), "in /all/book/pages"],
    [book("", "", "012"), "in /all/book/pages"],
  ])("rejects what is new: %#", async (later, message) => {
    const Book = mappingFromJSON(JSON.parse(JSON.stringify(await infer(`<all>${book()}</all>`, "book"))));
    const text = `<all>${book()}${later}${book(long)}</all>`;
    const { items, error } = await drain(stream(text, Book, { backend }));
    expect(items).toEqual([{ id: 1, pages: 12, by: { role: "x", value: "A" } }]);
    expect(error).toMatchObject({ code: "ERR_XML_MAPPING", message: expect.stringContaining(message) });

    const rejects = [];
    const rows = await collect(stream(text, Book, { backend, onInvalid: ({ message }) => void rejects.push(message) }));
    expect([rows, rejects]).toEqual([[items[0], items[0]], [error.message]]);
  });
});

const A = mapping("a", { id: optional("@id"), value: optional("text()") });

test.each([
  [{}, `<r xmlns="u" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xml:space="preserve" i:nil="1"> </r>`, {}],
  [{}, '<r xmlns:xsi="urn:other" xsi:nil="true"/>', unmapped("attribute", "/r/@xsi:nil")],
  [{}, '<r xml:lang="en"/>', unmapped("attribute", "/r/@xml:lang")],
  [{ a: optional("a") }, '<!DOCTYPE r [<!ATTLIST a b CDATA "1">]><r><a/></r>', unmapped("attribute", "/r/a/@b")],
  [{ a: many("list/a") }, "<r><list/></r>", { a: [] }],
  [{ a: many("list[1]/a") }, "<r><list/></r>", { a: [] }],
  [{ a: many("list/a") }, "<r><list>x</list></r>", unmapped("text", "/r/list/text()")],
  [{ a: one("a[1]") }, "<r><a/><a/></r>", unmapped("element", "/r/a")],
  [{ a: many(".//a") }, "<r><b><a>1</a></b></r>", { a: ["1"] }],
  [{ a: many(".//a") }, "<r><b/></r>", unmapped("element", "/r/b")],
  [{ a: many("a|b") }, "<r><b>1</b><a>2</a></r>", { a: ["1", "2"] }],
  [{ a: one("count(a)") }, "<r><a/></r>", unmapped("element", "/r/a")],
  [{ a: many("@*") }, '<r a="1" b="2"/>', { a: ["1", "2"] }],
  [{ a: one("."), b: one(".", markup) }, '<r>x<i a="1">y</i></r>', { a: "xy", b: 'x<i a="1">y</i>' }],
  [{ a: one("a", markup) }, '<r><a b="1"/></r>', unmapped("attribute", "/r/a/@b")],
  [{ a: one("a", wholeMarkup) }, `<r><a ${NIL} b="1"/></r>`, { a: `<a ${NIL} b="1"/>` }],
  [{ a: one("a", A), b: one("a/@b") }, '<r><a b="1"/></r>', { a: { id: null, value: "" }, b: "1" }],
  [{ a: many("*", { A }) }, '<r><a b="1"/></r>', unmapped("attribute", "/r/a/@b")],
  [{ a: optional("a", A) }, `<r><a ${NIL}/></r>`, { a: null }],
  [{ a: optional("a", A) }, `<r><a ${NIL} id="1"/></r>`, { a: { id: "1", value: null } }],
  [{ a: many("a", A) }, `<r><a ${NIL}/></r>`, { a: [{ id: null, value: null }] }],
  [{ a: optional("a") }, `<r><a ${NIL} id="1"/></r>`, unmapped("attribute", "/r/a/@id")],
  [{ a: many("a") }, `<r><a ${NIL}/></r>`, expect.stringContaining("no place for a nil element")],
])("what is mapped: %#", (fields, text, expected) => {
  expect(read(fields, text)).toEqual(expected);
});

test("names are matched as the options say", () => {
  const fields = { a: one("p:a") };
  const namespaces = { p: "urn:p" };
  expect(read(fields, '<r><a xmlns="urn:p">1</a></r>', { namespaces })).toEqual({ a: "1" });
  expect(read({ a: many("p:a") }, '<r><p:a xmlns:p="urn:q"/></r>', { namespaces })).toBe(unmapped("element", "/r/p:a"));
  const stripped = (text) => read({ a: one("a/@b") }, text, { stripNamespaces: true });
  expect(stripped('<r xmlns:p="u"><p:a p:b="1"/></r>')).toEqual({ a: "1" });
  expect(stripped('<r xmlns:p="u"><p:a b="1" p:b="2"/></r>')).toBe(unmapped("attribute", "/r/a/@p:b"));
});

test("an exhaustive mapping checks its own element, wherever it is nested", () => {
  const Head = mapping("head", {}, { exhaustive: true });
  const record = parseSync('<all><head a="1"/><r/></all>').find("r");
  for (const options of [{}, { exhaustive: true }])
    expect(() => mapping("r", { head: one("../head", Head) }, options).read(record)).toThrow("/all/head/@a");
});

test.each([
  [integer, ["0", "-5", "10"], ["007", "+1", "-0", "-01"]],
  [xml.bigInteger, ["12345678901234567890"], ["01"]],
  [xml.decimal, ["0.5", "-0.50"], ["00.5", "+0.5", "-0.0", "0.12345678901234567890"]],
  [xml.fixed(2), ["1", "1.5", "1.50"], ["1.505", "1.500"]],
  [xml.bigFixed(0), ["1"], ["1.0", "01"]],
  [xml.double, ["1.50e3", "0", "-INF", "NaN", "1e-7"], ["9007199254740993", "1e999", "1e-999", "+1"]],
  [xml.date, ["2026-03-01T10:00:00.123000Z"], ["2026-03-01T10:00:00.1234Z"]],
])("a value that its type would change is rejected, also when nested: %#", (type, good, bad) => {
  const Inner = mapping("a", { value: one(".", type) });
  const rowOf = (text) => read({ a: one("a", Inner) }, `<r><a>${text}</a></r>`);
  for (const text of good) expect(rowOf(text)).toEqual({ a: { value: type(text) } });
  for (const text of bad) expect(rowOf(text)).toContain(`The field "a.value" cannot be "${text}"`);
});

test("an outline passes just the records that the selectors do", () => {
  const pick = fc.constantFrom;
  const { element, fields } = fc.letrec((tie) => ({
    element: fc
      .tuple(pick("a", "b"), pick("", "", ' x="1"', ' y="1"', ' xml:space="preserve"'), tie("content"))
      .map(([name, attribute, content]) => `<${name}${attribute}>${content.join("")}</${name}>`),
    content: fc.array(fc.oneof({ maxDepth: 3 }, pick(" ", "t", "<!--c-->", "<![CDATA[t]]>"), tie("element")), {
      maxLength: 2,
    }),
    fields: fc.array(tie("field"), { maxLength: 6 }).map((list) => ({ ...list })),
    field: fc.oneof(
      { maxDepth: 3 },
      pick("@x", "@*", "text()", "a/@x", "*/text()", "*/b", "a", "b", "*/@*", "a[2]", ".//b").map((path) => many(path)),
      fc
        .tuple(
          pick("a", "*", '*[name() != "a"]', '*[name() = "a"]', '*[name() != "a" and name() != "b"]', "a/b"),
          fc.oneof(
            pick(markup, wholeMarkup),
            tie("fields").map((inner) => mapping("*", inner)),
          ),
        )
        .map(([path, converter]) => many(path, converter)),
    ),
  }));
  const seen = { passed: 0, rejected: 0 };
  const property = fc.property(element, fields, (inner, fields) => {
    const text = `<r>${inner}</r>`;
    const rejection = outcome(() => checkAllMapped(exhaustive(fields), parseSync(text)));
    seen[rejection ? "rejected" : "passed"]++;
    const row = mapping("r", fields).read(parseSync(text, { comments: true }));
    expect(read(fields, text, { comments: true })).toEqual(rejection ?? row);
  });
  fc.assert(property, { seed: 14, numRuns: 1500 });
  expect(Math.min(seen.passed, seen.rejected)).toBeGreaterThan(200);
});

test("a record that fits stays packed", async () => {
  const text = `<all>${'<r id="1"><a id="2">x</a><b/><c/><b/></r>'.repeat(2)}</all>`;
  const Inferred = await infer(text, "r");
  const arePacked = await collect(stream(text, "r"), (node) => Inferred.read(node) && node.pack !== null);
  expect(arePacked).toEqual([true, true]);
});
