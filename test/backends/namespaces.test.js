import { describe, expect, test } from "vitest";
import { parseSync, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { chunks, drain, thrownBy } from "../support/helpers.js";

const XML = "http://www.w3.org/XML/1998/namespace";

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  const options = { backend, strictNamespaces: true };

  test.each([
    "<p:b/>",
    '<b p:k="1"/>',
    '<b><c xmlns:p="u"><p:d/></c><p:d/></b>',
    '<b xmlns:p="u" xmlns:q="u"><c p:k="1" q:k="2"/></b>',
    '<b xmlns:p=""/>',
    '<b xmlns:xml="u"/>',
    `<b xmlns:p="${XML}"/>`,
    `<b xmlns="${XML}"/>`,
    '<b xmlns:xmlns="u"/>',
    '<b xmlns="http://www.w3.org/2000/xmlns/"/>',
    "<xmlns:b/>",
    '<p:b:c xmlns:p="u"/>',
    '<p:1 xmlns:p="u"/>',
    '<b :k="1"/>',
    '<b xmlns:="u"/>',
    "<?p:go?>",
  ])("rejects %s in a skipped subtree, after the records before it", async (markup) => {
    for (const size of [1, 65_536])
      for (const stripNamespaces of [false, true]) {
        const source = chunks(`<r><a>1</a>\n<skipped>${markup}</skipped><a>2</a></r>`, size);
        const { items, error } = await drain(stream(source, "/r/a", { ...options, stripNamespaces }), (a) => a.value);
        expect(items).toEqual(["1"]);
        expect(error).toMatchObject({ code: "ERR_XML_MALFORMED", line: 2 });
      }
  });

  test.each([
    '<!ENTITY a:b "x">',
    '<!NOTATION a:b SYSTEM "x">',
    "<!ELEMENT a:b:c EMPTY>",
    "<?a:b?>",
    '<!ATTLIST r p:k CDATA "1">',
  ])("rejects %s in the DOCTYPE", (declaration) => {
    expect(thrownBy(() => parseSync(`<!DOCTYPE r [${declaration}]><r/>`, options)).code).toBe("ERR_XML_MALFORMED");
  });

  test.each([
    `<r xml:lang="en" xmlns="" xmlns:xml="${XML}"/>`,
    '<r p:k="1" k="2" xmlns="u" xmlns:p="u"/>',
    '<r xmlns:p="u" xmlns:q="u"><b xmlns:q="v" p:k="1" q:k="2"/><q:b/></r>',
    '<!DOCTYPE r [<!ATTLIST r xmlns:p CDATA "u">]><r><p:b/></r>',
  ])("accepts %s", (xml) => {
    expect(parseSync(xml, options).name).toBe("r");
  });
});

test("after a checkpoint, the open elements' declarations hold until they end", async () => {
  const xml = '<r><g xmlns:p="u"><a>1</a><a p:k="">2</a></g><a p:k="">3</a></r>';
  const records = stream(xml, "a", { strictNamespaces: true });
  await records.next();
  const options = { strictNamespaces: true, from: records.checkpoint() };
  const { items, error } = await drain(stream(xml, "a", options), (node) => node.value);
  expect([items, error.offset]).toEqual([["2"], xml.lastIndexOf("<a")]);
});
