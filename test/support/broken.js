// Feeds with some records broken, and what `onBroken` must make of them.
import assert from "node:assert/strict";
import fc from "fast-check";

const record = (id) =>
  `<item id="${id}" note='a>b'><name>é${id} &amp; co</name><!-- </item> --><text><![CDATA[<b>${id}]]></text><?pi ${id}?><more/></item>`;

const DAMAGE = [
  ["</name>", ""],
  ["<name>", ""],
  ["</name>", "</nmae>"],
  ["</item>", "", "last"],
  ["</item>", "</itm>", "last"],
  ["</item>", "</item", "last"],
  ["<item", "item"],
  ["<item", "<itm"],
  ["<item", "< item"],
  ['" note', " note"],
  ["'a>b'", "a"],
  ["note=", "id="],
  ["&amp;", "&"],
  ["&amp;", "&nope;"],
  ["&amp;", "\u0001"],
  ["&amp;", "<"],
  ["<!-- </item> -->", "<!-- never closed"],
  ["]]>", ""],
  ["?>", ""],
  [/<text>.*/, "<text>cut"],
  [/ note.*/, " no"],
];

function damaged(text, [sought, replacement, which]) {
  if (which !== "last") return text.replace(sought, replacement);
  return text.slice(0, text.lastIndexOf(sought)) + replacement;
}

/** Two that stand side by side, one without its end and one without its start, can read as one well-formed record. */
const losesStart = (damage) => damage?.[0] === "<item";

export const brokenFeed = fc
  .tuple(
    fc.array(fc.option(fc.constantFrom(...DAMAGE), { freq: 2 }), { minLength: 1, maxLength: 12 }),
    fc.constantFrom("", "\n  "),
  )
  .map(([damages, gap]) => {
    const hasLostStart = damages.some(losesStart);
    const chosen = damages.map((damage, index) =>
      hasLostStart && damage && (!losesStart(damage) || damages[index - 1]) ? null : damage,
    );
    const records = chosen.map((damage, id) => (damage ? damaged(record(id), damage) : record(id)));
    return {
      xml: `<?xml version="1.0"?>\n<feed><head>h</head><list>${gap}${records.join(gap)}${gap}</list></feed>`,
      sound: chosen.flatMap((damage, id) => (damage ? [] : [String(id)])),
      broken: records.filter((_, id) => chosen[id]).join(""),
    };
  });

async function checkSalvage(stream, source, pattern, { xml, sound, broken }) {
  const [ids, passed] = [[], []];
  const onBroken = async (error, bytes) => {
    assert.equal(error.name, "XmlError");
    passed.push(Buffer.from(bytes).toString());
  };
  for await (const item of stream(source, pattern, { onBroken })) {
    ids.push(item.attr("id"));
    const before = Buffer.from(xml).subarray(0, item.position.offset).toString().split("\n");
    assert.deepEqual([item.position.line, item.position.column], [before.length, before.at(-1).length + 1]);
  }
  assert.deepEqual(ids, sound);
  // Records that were delivered from inside an unclosed one are not in its bytes.
  assert.equal(passed.join("").replaceAll("\n  ", ""), broken);
}

export const anyRecordPattern = fc.constantFrom("item", "/feed/list/item", "item[name]");

function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export const salvageProperty = ({ stream }) =>
  fc.asyncProperty(brokenFeed, anyRecordPattern, fc.constantFrom(1, 7, 100, 65_536), (feed, pattern, size) =>
    checkSalvage(stream, inChunks(Buffer.from(feed.xml), size), pattern, feed),
  );
