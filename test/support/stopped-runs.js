// Commands whose `--resume` state, as each release left it, is in fixtures/released/resume.
// The input's last record has a stray `&`, which stopped them. `--recover` lets them go on.

const item = (index) =>
  `<item id="${index}"><name>A name that fills the buffer soon</name><n>${index % 7}</n></item>\n`;
const items = (from, to) => Array.from({ length: to - from }, (_, index) => item(from + index)).join("");

export const FILES = {
  "in.xml": `<shop day="Monday"><note/>${items(0, 3000)}<item id="3000"><name>B&B</name></item></shop>`,
  "dirty.xml": `<shop>${items(0, 10)}<item id=1/>${items(10, 3000)}<note>B&B</note></shop>`,
  "item.json": JSON.stringify({
    version: 1,
    pattern: "item",
    fields: [
      { key: "id", count: "one", selector: "@id", type: "integer" },
      { key: "name", count: "optional", selector: "name" },
    ],
  }),
};

/** By release and name. */
export const COMMANDS = {
  "1/objects": "extract in.xml item -o out --resume",
  "1/fields": "extract in.xml item -f id=@id -f name --keep note --format csv --whitespace collapse -o out --resume",
  "1/xml": "extract in.xml item --format xml -o out --resume",
  "2/objects": "extract in.xml item --namespace p=urn:p --entity e=x -o out --resume",
  "2/rejects": "extract dirty.xml item -f 1=@id -f name -f none --format csv -o out --rejects bad --resume",
  "2/mapping": "convert in.xml -m item.json --format csv --no-escape-formulas -o out --resume",
  "2/inferred": "convert in.xml -r item --limit 3000 -o out --resume",
};
