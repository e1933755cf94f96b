import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, infer } from "xml-node-stream";
import { temporaryFolder } from "../support/helpers.js";

async function rowsOf(xml) {
  const target = join(temporaryFolder(), "out.ndjson");
  await convert(xml, target);
  return readFileSync(target, "utf8").split("\n").slice(0, -1).map(JSON.parse);
}

const order = (name, id, lines = 2) =>
  `<${name} id="${id}"><customer>c${id}</customer>${"<line><sku>a</sku></line>".repeat(lines)}</${name}>`;

test.each([
  ["<orders>*</orders>", "order"],
  ["<OrderList>*</OrderList>", "Order"],
  ["<ArrayOfOrder>*</ArrayOfOrder>", "Order"],
  ["<purchase-orders>*</purchase-orders>", "order"],
  ["<Orders>*</Orders>", "SalesOrder"],
  ["<deliveries day='1'>*</deliveries>", "delivery"],
  ["<response><status>ok</status><batches>*</batches></response>", "batch"],
  ["<rss><channel><title>T</title>*</channel></rss>", "item"],
  ["<data>*</data>", "record"],
])("in %s, one %s gives the row that it gives as one of two", async (list, name) => {
  for (const lines of [2, 60]) {
    const [one, two] = [order(name, 1, lines), order(name, 2, lines)];
    const rows = await rowsOf(list.replace("*", one));
    expect(JSON.stringify(rows[0])).toContain("c1");
    expect(rows).toEqual((await rowsOf(list.replace("*", one + two))).slice(0, rows.length));
  }
});

test("a lone record gets a related table of its own", async () => {
  const { tables } = await infer(`<orders>${order("order", 1)}</orders>`, null, { tables: true });
  expect(tables.map(({ name }) => name)).toEqual(["orders", "order", "line"]);
});

test.each([
  "<orders/>",
  "<orders><count>0</count></orders>",
  "<rss><channel><title>T</title><link>x</link></channel></rss>",
  '<feed xmlns="urn:atom"><id>1</id><title>T</title><updated>now</updated><link href="a"/><link href="b"/></feed>',
  "<root>\n</root>",
  '<orders xmlns="urn:x" region="EU"></orders>',
  "<response><header><id>1</id></header><OrderList/></response>",
  "<Envelope><Body><Result><items/></Result></Body></Envelope>",
])("the empty list %s gives no rows", async (xml) => expect(await rowsOf(xml)).toEqual([]));

test.each(['<order id="1"/>', "<person><name>A</name><phones/></person>", "<address>1 High St</address>"])(
  "%s is no empty list",
  async (xml) => expect((await rowsOf(xml)).length).toBe(1),
);

const SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="DS"><xs:complexType><xs:sequence>
  ${'<xs:element name="Code" type="xs:string" minOccurs="0"/>'.repeat(40)}</xs:sequence></xs:complexType></xs:element></xs:schema>`;
const OLD_ROWS = "<d:before><T><Code>old</Code></T><T><Code>old</Code></T></d:before>";

test.each([
  ["a data set", (rows) => `<DS>${SCHEMA}${rows}</DS>`],
  [
    "a DiffGram",
    (rows) => `<R>${SCHEMA}<d:diffgram xmlns:d="urn:d">${rows && `<DS>${rows}</DS>${OLD_ROWS}`}</d:diffgram></R>`,
  ],
  ["a list", (rows) => `<R>${SCHEMA}<data>${rows}</data></R>`],
])("the inline schema of %s is no data", async (name, document) => {
  for (const count of name === "a list" ? [1, 3] : [0, 1, 3])
    expect(await rowsOf(document("<T><Code>a</Code></T>".repeat(count)))).toEqual(Array(count).fill({ Code: "a" }));
});
