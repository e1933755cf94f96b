import { expect, test } from "vitest";
import { loadSchema } from "../../src/schema/index.js";

const XSD = '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>';
const RNG = '<element name="a" xmlns="http://relaxng.org/ns/structure/1.0"><empty/></element>';
const DTD = "<!ELEMENT a EMPTY>";

test.each([
  ["xsd", `<?xml version="1.0"?><!-- ${DTD} -->${XSD}`],
  ["xsd", `<!DOCTYPE schema [<!ENTITY a "b">]>${XSD}`],
  ["relaxng", `\ufeff${RNG}`],
  ["relaxng", `# ${DTD}\nelement a { empty }`],
  ["dtd", `\n${DTD}`],
  ["dtd", `\ufeff<?xml encoding="UTF-8"?>\n<!-- ${XSD} --><?note <a>?>${DTD}`],
  ["dtd", `<!ENTITY % a "${DTD}">%a;`],
  ["dtd", `<![INCLUDE[${DTD}]]>`],
])("%s: %s", async (language, text) => {
  expect((await loadSchema(Buffer.from(text))).language).toBe(language);
});

test.each([
  ["The schema is empty", [" \n"]],
  ['This is no schema: its root is "schema" in no namespace', ["<schema/>"]],
  ['This is no schema: its root is "a"', [`<!DOCTYPE a [${DTD}]><a/>`]],
  ["read as RELAX NG", [XSD, RNG]],
  ["read as a DTD", [DTD, DTD]],
])("%s", async (words, texts) => {
  await expect(loadSchema(texts.map((xml) => ({ xml })))).rejects.toMatchObject({
    code: "ERR_XML_SCHEMA",
    reason: expect.stringContaining(words),
  });
});
