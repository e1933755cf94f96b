import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { convert } from "../../src/index.js";
import { loadSchema } from "../../src/schema/index.js";
import { item, SHOP, shelf, shop } from "../schema/shop.js";
import { temporaryFolder } from "../support/helpers.js";

const xsd = await loadSchema(SHOP);
const XML = shop([shelf([1, "x", 3].map((id) => item(id, "<name>a</name>")))]);

const target = () => `${temporaryFolder()}/rows.ndjson`;

async function converted(options) {
  const [path, refused] = [target(), []];
  await convert(XML, path, { ...options, onInvalid: (_, record) => refused.push(record.attr("id")) });
  return [readFileSync(path, "utf8").trim().split("\n").map(JSON.parse), refused];
}

test("an XSD gives the columns", async () => {
  expect(await converted({ schema: xsd, pattern: "item" })).toEqual([
    [1, 3].map((id) => ({ id, name: "a", price: null })),
    ["x"],
  ]);
  await expect(convert(XML, target(), { schema: xsd, pattern: "item" })).rejects.toMatchObject({
    code: "ERR_XML_INVALID",
  });
});

test.each(["item", undefined])(
  "under another language they are inferred from the valid records, for %s",
  async (pattern) => {
    const schema = Object.create(xsd, { language: { value: "relaxng" } });
    expect(await converted({ schema, pattern })).toEqual([[1, 3].map((id) => ({ id, name: "a" })), ["x"]]);
  },
);
