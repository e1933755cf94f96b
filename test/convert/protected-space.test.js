import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, infer, stream } from "xml-node-stream";
import { chunks, collect, temporaryFolder } from "../support/helpers.js";
import { shredded } from "../support/tables.js";

const feed = (record) => `<r><i><a>13</a></i>${record}</r>`;
const PLAIN = feed("<i><a> <![CDATA[14]]> </a></i>");
const PROTECTED = [
  [feed("<i><a><![CDATA[ 12 ]]></a></i>"), " 12 "],
  [feed("<i><a> 12<![CDATA[\t]]> </a></i>"), "12\t"],
  [feed("<i><a><![CDATA[ ]]></a></i>"), " "],
  [feed('<i><a xml:space="preserve">  7</a></i>'), "  7"],
  [feed('<i xml:space="preserve"><a>7 </a></i>'), "7 "],
  [feed("<i><a>  </a></i>").replace("<r>", '<r xml:space="preserve">'), "  "],
];

async function rowsOf(source, options) {
  const target = join(temporaryFolder(), "out.ndjson");
  await convert(source, target, options);
  return JSON.parse(`[${readFileSync(target, "utf8").trim().replaceAll("\n", ",")}]`);
}

test.each(PROTECTED)("the column of %s is text", async (xml, text) => {
  for (const pattern of [undefined, "i"])
    for (const source of [() => xml, () => chunks(xml, 5)]) {
      expect(await rowsOf(source(), { pattern })).toEqual([{ a: "13" }, { a: text }]);
      const { tables } = await shredded(temporaryFolder(), source(), { pattern });
      expect(tables.i.map(({ a }) => a)).toEqual(["13", text]);
    }
});

test("whitespace that is not protected leaves the type", async () => {
  const reset = feed('<i xml:space="preserve"><a xml:space="default"> 14 </a></i>');
  for (const xml of [PLAIN, reset]) expect(await rowsOf(xml)).toEqual([{ a: 13 }, { a: 14 }]);
});

test.each(PROTECTED)("a typed mapping refuses or rescues %s", async (xml, text) => {
  const [mapping, related] = [await infer(PLAIN), await infer(PLAIN, null, { tables: true })];
  await expect(collect(stream(xml, mapping))).rejects.toThrow("would lose whitespace");
  await expect(rowsOf(xml, { mapping })).rejects.toThrow("would lose whitespace");
  await expect(shredded(temporaryFolder(), xml, { mapping: related })).rejects.toThrow("would lose whitespace");

  const { tables } = await shredded(temporaryFolder(), xml, { mapping: related, rescue: true });
  for (const [, { a, _rescued }] of [await rowsOf(xml, { mapping, rescue: true }), tables.i])
    expect([a, typeof _rescued === "string" ? JSON.parse(_rescued) : _rescued]).toEqual([null, { a: [text] }]);
});
