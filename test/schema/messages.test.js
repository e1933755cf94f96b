import { expect, test } from "vitest";
import { loadSchema, validate } from "../../src/schema/index.js";

const names = Array.from({ length: 20 }, (_, index) => `n${index}`);

async function reasonOf(compact, xml) {
  const [error] = await validate(xml, await loadSchema(Buffer.from(compact)));
  return error.reason;
}

test("of many names, only the namesake is told to an element in the wrong namespace", async () => {
  const schema = `default namespace = "urn:d" element ${names.join(" | ")} { empty }`;
  expect(await reasonOf(schema, "<n7/>")).toBe(
    'The element "n7" in no namespace is not allowed here; expected "n7" in the namespace "urn:d"',
  );
});

test("a misspelled name is offered its own namespace before another", async () => {
  const attributes = ["x:role", ...names, "role"].map((name) => `attribute ${name} { text }?`);
  const schema = `namespace x = "urn:x" element a { ${attributes.join(", ")} }`;
  expect(await reasonOf(schema, '<a rol=""/>')).toContain('expected "role", "role" in the namespace "urn:x", ');
});

test("bytes of a schema that are not UTF-8 are told with their position", async () => {
  const latin1 = Buffer.from('element a {\n  "café" }', "latin1");
  await expect(loadSchema(latin1)).rejects.toThrow(/do not fit the file's encoding \(line 2, column 7\)/);
});
