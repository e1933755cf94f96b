// Random feeds, as a sender might make them on a bad day: several kinds of record, records inside records, prefixes that
// change, and damage. Each record has an id that appears nowhere else.
import fc from "fast-check";

const TEXTS = ["plain", "é 😀", "a &amp; b", "\"q\", 'r'", "<![CDATA[</item><b>]]>", "x<!-- </item> -->y", "=1+1", ""];

/** What is replaced in a record's XML, and by what. */
export const DAMAGE = {
  "a bare ampersand": ["</name>", "&</name>"],
  "an unknown entity": ["</name>", "&nope;</name>"],
  "a control character": ["</name>", "\u0001</name>"],
  "a lost inner end tag": ["</name>", ""],
  "a lost inner start tag": ["<name>", ""],
  "a misspelled inner end tag": ["</name>", "</nmae>"],
  "an unquoted attribute": [' n="', ' k=1 n="'],
  "a repeated attribute": [' n="', ' id="x" n="'],
  "a lost end tag": [/<\/\w+>$/, ""],
  "a misspelled end tag": [/>$/, "x>"],
  "a cut record": [/<\/name>.*/s, ""],
  "an unclosed comment": ["<tag>", "<tag><!-- "],
  "an unclosed CDATA section": ["<tag>", "<tag><![CDATA["],
  "an unclosed instruction": ["<tag>", "<tag><?pi "],
  "a lost start tag": [/^<[^>]*>/, ""],
  "a misspelled start tag": [/^<\w+/, "<oops"],
};

const losesStart = (damage) => / (lost|misspelled) start/.test(damage ?? "");
const hidesTags = (damage) => /unclosed/.test(damage ?? "");

const record = fc.record({
  kind: fc.constantFrom("item", "item", "offer"),
  text: fc.constantFrom(...TEXTS),
  number: fc.oneof({ weight: 6, arbitrary: fc.integer({ min: -99, max: 9999 }) }, fc.constant("many")),
  prefix: fc.constantFrom("p", "q"),
  tags: fc.integer({ min: 1, max: 3 }),
  children: fc.constantFrom(0, 0, 1, 2),
  damage: fc.option(fc.constantFrom(...Object.keys(DAMAGE)), { freq: 2 }),
});

function xmlOf(id, { kind, text, number, prefix, tags, children }) {
  const inner = Array.from({ length: children }, (_, at) => `<${kind} id="${id}${at}c" n="0"><name>c</name></${kind}>`);
  const parts = children > 0 ? `<parts>${inner.join("")}</parts>` : "";
  const code = `<${prefix}:code>${id}code</${prefix}:code>`;
  return `<${kind} id="${id}" n="${number}" xmlns:${prefix}="urn:c"><name>${text}</name>${code}${"<tag>t</tag>".repeat(tags)}${parts}</${kind}>`;
}

/** Takes out the damage that no reader could tell from sound input, or from other damage. */
function tellable(groups, isSound) {
  const hasLostStart = groups.flat().some(({ damage }) => losesStart(damage));
  return groups.map((records) =>
    records.map((one) => {
      if (isSound || (hasLostStart && !losesStart(one.damage))) return { ...one, damage: null };
      if (hasLostStart) return one.damage ? { ...one, children: 0 } : one;
      return hidesTags(one.damage) || /cut/.test(one.damage) ? { ...one, text: "plain" } : one;
    }),
  );
}

/** `records` are the outermost ones, each with its `id`, `group`, `xml`, `damage` and the ids of its `inner` records. */
export const feeds = fc
  .record({
    groups: fc.array(fc.array(record, { minLength: 1, maxLength: 8 }), { minLength: 1, maxLength: 3 }),
    gap: fc.constantFrom("", "\n", "\r\n    "),
    isSound: fc.constantFrom(false, false, false, true),
  })
  .map(({ groups, gap, isSound }) => {
    const records = tellable(groups, isSound).flatMap((group, g) =>
      group.map((one, at) => {
        const id = `r${g}.${at}-`;
        const xml = one.damage ? xmlOf(id, one).replace(...DAMAGE[one.damage]) : xmlOf(id, one);
        const inner = Array.from({ length: one.children }, (_, child) => `${id}${child}c`);
        return { ...one, id, group: `g${g}`, xml, inner };
      }),
    );
    const groupXml = (_, g) => {
      const own = records.filter(({ group }) => group === `g${g}`).map(({ xml }) => gap + xml);
      return `<group id="g${g}" xmlns:p="urn:outer">${own.join("")}${gap}</group>`;
    };
    const xml = `<?xml version="1.0"?>\n<feed><head>h</head>${groups.map(groupXml).join(gap)}</feed>`;
    return { xml, records, isSound: records.every(({ damage }) => !damage) };
  });
