// Properties of the scanner, the prolog reader and the selector parser. The tests run each briefly, and the fuzzer at length.
import assert from "node:assert/strict";
import fc from "fast-check";
import libxml from "libxmljs2";
import { anyExpression, anyPattern } from "./generators.js";

const pick = fc.constantFrom;
const joined = (part, most) => fc.array(part, { maxLength: most }).map((parts) => parts.join(""));

const name = pick("a", "b", "long-element.name_1", "größe", "名");
const characters = joined(
  pick("x", "plain text of some length ", " ", "\n", "\r\n", "\r", "\t", "é", "水", "🚲", "] ", "> ", "- ", "? "),
  5,
);
const reference = pick("&lt;", "&amp;", "&quot;", "&#10;", "&#xD;", "&#x1F6B2;", "&text;");
const attribute = (key) =>
  fc
    .tuple(pick(" ", "\n", "  "), pick("=", " = "), pick('"', "'"), joined(fc.oneof(characters, reference), 3))
    .map(([space, equals, quote, value]) => space + key + equals + quote + value + quote);
const attributes = fc
  .tuple(...["k", "é", "a-long-attribute-name"].map((key) => fc.oneof(pick(""), attribute(key))))
  .map((all) => all.join(""));
const misc = fc.oneof(
  characters.map((text) => `<!--${text}-->`),
  characters.map((text) => `<?go ${text}?>`),
);
const leaf = fc.oneof(
  characters,
  reference,
  misc,
  characters.map((text) => `<![CDATA[${text}<&]]>`),
  pick("&markup;"),
);

function element(depth) {
  const content = joined(depth > 0 ? fc.oneof(leaf, element(depth - 1)) : leaf, 4);
  return fc
    .tuple(name, attributes, fc.option(content), pick("", " "))
    .map(([tag, rest, inside, space]) =>
      inside === null ? `<${tag}${rest}${space}/>` : `<${tag}${rest}${space}>${inside}</${tag}${space}>`,
    );
}

const ENTITIES = `<!ENTITY text "t &#233; &lt;"><!ENTITY markup "<b k='&text;'>&text;</b>!">`;
const declarations = joined(
  pick(
    "<!ELEMENT a (#PCDATA|b)*>",
    "<!ELEMENT b (a,(b|a)+)?>",
    '<!NOTATION n PUBLIC "p">',
    '<!ATTLIST b k NMTOKENS #IMPLIED d (x|y) "x">',
    "<!-- ]> -->",
    "\n",
  ),
  4,
);

export const anyDocument = fc
  .tuple(
    pick("", '<?xml version="1.0"?>\n', "<?xml version='1.0' standalone='no' ?>"),
    declarations,
    element(3),
    fc.oneof(pick("", "\n"), misc),
  )
  .map(([declaration, subset, root, end]) => `${declaration}<!DOCTYPE a [${ENTITIES}${subset}]>${root}${end}`);

const insertion = fc
  .oneof(
    pick(..."<>&;\"'=/!?-[]# x0\0\r", "", "", "]]>", "--", "\ufffe", "<a>", "</a>", "&#"),
    pick([0x80], [0xc3], [0xff]),
  )
  .map((bytes) => Buffer.from(bytes));
const edits = fc.array(fc.tuple(fc.noBias(fc.nat({ max: 99_999 })), fc.nat({ max: 2 }), insertion), { maxLength: 2 });

function mutated(text, changes) {
  let bytes = Buffer.from(text);
  for (const [place, removed, inserted] of changes) {
    const at = place % bytes.length;
    bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]);
  }
  return bytes;
}

const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 5 });

function* inChunks(bytes, lengths) {
  for (let at = 0, turn = 0; at < bytes.length; at += lengths[turn++ % lengths.length])
    yield bytes.subarray(at, at + lengths[turn % lengths.length]);
}

/** The elements in the order that they end, and the error that stops them. */
function outcome({ parseSync, XmlError }, source, options) {
  const elements = [];
  try {
    parseSync(
      source,
      (node) => elements.push([node.name, Object.entries(node.attributes).sort(), node.value ?? "", node.position]),
      { ...options, whitespace: "preserve" },
    );
    return { elements, error: null };
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return { elements, error: [error.code, error.offset, error.line, error.column] };
  }
}

const withoutPositions = ({ elements }) => elements.map((element) => element.slice(0, 3));

/** What libxml2 makes of it, by its own reading of the DTD; null when it refuses. */
function byLibxml2(bytes) {
  const elements = [];
  const visit = (element) => {
    const content = element.childNodes();
    for (const child of content) if (child.type() === "element") visit(child);
    const text = content.filter((child) => ["text", "cdata"].includes(child.type())).map((child) => child.text());
    elements.push([
      element.name(),
      element
        .attrs()
        .map((one) => [one.name(), one.value()])
        .sort(),
      text.join(""),
    ]);
  };
  try {
    visit(libxml.parseXml(bytes, { noent: true, dtdattr: true, nonet: true }).root());
    return elements;
  } catch {
    return null;
  }
}

/** Ill-formed by the grammar, but let through by libxml2 2.9.9. */
const LIBXML2_IS_LAX = /\0|<!DOCTYPE\S|version=.1\.["']|["']standalone|<!DOCTYPE[^[>]*>\[/;

const notice = joined(
  pick("<br />\n", "<b>Warning</b>: odd in <b>a.php</b>", "Notice: 1 < 2\n", "<font size='1'>x</font> é", "\ufeff!"),
  3,
);
const brokenDoctype = pick("", "<!DOCTYPE r [<!ELEMENT>]>", '<!DOCTYPE r PUBLIC "a">', "<!doctype r>", "<!DOCTYPE r [");
const looseText = joined(pick("x ", "< ", "<3", "<=", "<<-", "é", "\u0085"), 4);
/** A text, and what it becomes. */
const mendable = fc
  .tuple(
    looseText,
    pick(
      ["", ""],
      ["& ", "& "],
      ["&no;", "&no;"],
      ["\u0002", ""],
      ["&#0;", ""],
      ["&#xD83D;&#xDEB2;", "🚲"],
      ["&#xD83D;", "\ufffd"],
    ),
  )
  .map(([text, fault]) => fault.map((start) => start + text));

/** A feed with all that `recover` mends around and in it, and its records' values. */
const anyDamagedFeed = fc
  .tuple(
    notice,
    pick("1.0", "1.1"),
    pick("utf-8", "latin1"),
    brokenDoctype,
    fc.array(mendable, { maxLength: 4 }),
    notice,
  )
  .map(([before, version, encoding, doctype, texts, after]) => {
    const items = texts.map(([text]) => `<item k="${text}">${text}</item>`).join("");
    const xml = `${before}<?xml version="${version}" encoding="${encoding}"?>${doctype}<r>${items}</r>${after}`;
    return {
      xml: Buffer.from(xml, encoding),
      values: texts.map(([, value]) => (version === "1.1" ? value.replaceAll("\u0085", "\n") : value)),
    };
  });

export const properties = (library) => ({
  "any chunking gives the same elements and the same error": fc.property(
    anyDocument,
    edits,
    sizes,
    fc.boolean(),
    (xml, changes, lengths, recover) => {
      const bytes = mutated(xml, changes);
      assert.deepEqual(outcome(library, inChunks(bytes, lengths), { recover }), outcome(library, bytes, { recover }));
    },
  ),

  "recover gives every record of a damaged feed, and warns if it had to mend": fc.property(
    anyDamagedFeed,
    sizes,
    ({ xml, values }, lengths) => {
      const bytes = Buffer.from(xml);
      let warnings = 0;
      const { elements, error } = outcome(library, inChunks(bytes, lengths), {
        recover: true,
        onWarning: () => warnings++,
      });
      assert.deepEqual([elements.map((element) => element[2]), error], [[...values, ""], null]);
      assert.equal(warnings > 0, outcome(library, bytes).error !== null);
    },
  ),

  "any chunking of a damaged feed gives the same elements, warnings and error": fc.property(
    anyDamagedFeed,
    edits,
    sizes,
    fc.record({ recover: fc.boolean(), multiple: fc.boolean(), strictNamespaces: fc.boolean() }),
    ({ xml }, changes, lengths, options) => {
      const bytes = mutated(xml, changes);
      const [whole, chunked] = [bytes, inChunks(bytes, lengths)].map((source) => {
        const warnings = [];
        return [outcome(library, source, { ...options, onWarning: ({ offset }) => warnings.push(offset) }), warnings];
      });
      assert.deepEqual(chunked, whole);
    },
  ),

  "simd and libxml2 agree": fc.property(anyDocument, edits, (xml, changes) => {
    const bytes = mutated(xml, changes);
    const [ours, theirs] = [outcome(library, bytes, { strict: true }), byLibxml2(bytes)];
    if (ours.error && LIBXML2_IS_LAX.test(bytes.toString())) return;
    assert.deepEqual(ours.error ? null : withoutPositions(ours), theirs);
  }),

  "the backends agree on what is well-formed": fc.property(
    anyDocument,
    edits,
    sizes,
    pick("saxes", "sax", "libxmljs2"),
    (xml, changes, lengths, backend) => {
      const bytes = mutated(xml, changes);
      const [expected, actual] = [outcome(library, bytes), outcome(library, inChunks(bytes, lengths), { backend })];
      const hasAstralName = /<[^>]*🚲/u.test(bytes.toString()) && backend === "sax" && changes.length > 0;
      if (!expected.error && !(actual.error && hasAstralName))
        assert.deepEqual([withoutPositions(actual), actual.error], [withoutPositions(expected), null]);
    },
  ),

  "a selector compiles and runs, or is refused": fc.property(
    fc.oneof(anyExpression, anyPattern.map(String)),
    edits,
    (text, changes) => {
      const selector = mutated(text, changes).toString();
      for (const use of [
        () => library.parseSync("<a k='1'><b>2</b><a/></a>").evaluate(selector),
        () => library.stream("<a/>", selector),
      ]) {
        try {
          use();
        } catch (error) {
          if (error.code !== "ERR_XML_SELECTOR") throw error;
        }
      }
    },
  ),
});
