import { expect, test } from "vitest";
import { stream } from "../../src/index.js";
import { loadSchema } from "../../src/schema/index.js";
import { collect } from "../support/helpers.js";

const OCCURS = {
  "": "",
  "?": 'minOccurs="0"',
  "*": 'minOccurs="0" maxOccurs="unbounded"',
  "+": 'maxOccurs="unbounded"',
};

/** Loads a schema that is written as `r(title item*(name))`. */
function load(model) {
  const elements = model.replace(/(\w+)([?*+]?)(\(?)|\)/g, (_, name, occurs, opens) => {
    if (!name) return "</sequence></complexType></element>";
    return `<element name="${name}" ${OCCURS[occurs]} ${opens ? "><complexType><sequence>" : 'type="string"/>'}`;
  });
  return loadSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema">${elements}</schema>`);
}

test.each([
  ["r(content(title item+(a)) extensions?(extension*(a)))", "/r/content/item"],
  ["r(content(title item+(a)) tag*(a))", "/r/content/item"],
  ["r(tags?(tag+(a)) content(title item+(a)))", "/r/content/item"],
  ["r(content(title item*(a)) extensions?(extension*(a b c d e)))", "/r"],
  ["r(head(id) core(content(types?(type*(a)) objects?(object*(a)))) tools?(tool*(a)))", "/r"],
  ["r(data(id run(spectrum*(a b))) indexList(index+(offset+)) checksum)", "/r"],
  ["r(terms(term+(a)) run(id spectra?(spectrum*(a b))))", "/r"],
  ["r(booking?(id name) errors?(error+(code text)) warnings?(warning+(code text)))", "/r"],
  ["r(booking(id name price) links?(link*(to)))", "/r"],
  ["r(id total remarks?(remark*(text)))", "/r"],
  ["envelope(r(booking(id name) warning*(text)))", "/envelope"],

  ["r(item*(a))", "/r/item"],
  ["r(title date items?(item*(a)))", "/r/items/item"],
  ["r(header(id contact+(name mail)) items?(item*(a)))", "/r/items/item"],
  ["r(metadata?(name link*(to text)) point*(a) track*(a))", "/r/(point|track)"],
  ["r(shop(name contact+(mail)) item*(a b c d e))", "/r/item"],
  ["r(shop(name contact+(name mail)) item+(a))", "/r/item"],
  ["r(shop(name street city) item*(a))", "/r/item"],
  ["r(created error*(code text))", "/r/error"],
  ["r(book+(a) magazine*(a))", "/r/*"],
])("the records of %s are %s", async (model, pattern) => {
  const schema = await load(model);
  expect([schema.mapping().pattern.text, schema.tables().pattern]).toEqual([pattern, pattern]);
});

test("a list of one has the columns of a list of two, and an empty list gives no rows", async () => {
  const schema = await load("r(title items?(item*(a tag*)))");
  const rowsOf = (items) => collect(stream(`<r><title/>${items}</r>`, schema.mapping(), { schema }));
  const [item, row] = ["<item><a>1</a><tag>x</tag></item>", { a: "1", tag: ["x"] }];
  expect(await rowsOf("")).toEqual([]);
  expect(await rowsOf("<items/>")).toEqual([]);
  expect(await rowsOf(`<items>${item}</items>`)).toEqual([row]);
  expect(await rowsOf(`<items>${item}${item}</items>`)).toEqual([row, row]);
});

test("free content, and two parties of one type, are no main content", async () => {
  const schema = await loadSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
    <xs:complexType name="Party"><xs:sequence><xs:element name="name"/><xs:element name="line" maxOccurs="3"/></xs:sequence></xs:complexType>
    <xs:element name="r"><xs:complexType><xs:sequence>
      <xs:element name="seller" type="Party"/><xs:element name="buyer" type="Party"/><xs:element name="free"/>
      <xs:element name="item" minOccurs="0" maxOccurs="unbounded"/>
    </xs:sequence></xs:complexType></xs:element>
  </xs:schema>`);
  expect(schema.mapping().pattern.text).toBe("/r/item");
});
