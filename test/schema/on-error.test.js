import { expect, test } from "vitest";
import { loadSchema, validate } from "xml-node-stream/schema";
import { temporaryFile } from "../support/helpers.js";

const schema = await loadSchema({ xml: "element r { element a { xsd:int }* }" });
const GOOD = "<r><a>1</a></r>";
const INVALID = "<r><a>x</a><a>y</a><a>z</a></r>";
const filesOf = (...documents) => ({ files: documents.map((xml) => temporaryFile(xml)) });

async function reported(source, given, options) {
  const errors = [];
  const onError = (error, count) => errors.push(`${count} ${error.code}`);
  return { ...(await validate(source, given, { ...options, onError })), errors };
}

test("each document is checked by itself, up to maxErrors", async () => {
  expect(await reported(filesOf(INVALID, "<r><a>x</a>&", GOOD), schema, { maxErrors: 2 })).toEqual({
    documents: 3,
    failed: 2,
    errors: ["1 ERR_XML_INVALID", "2 ERR_XML_INVALID", "1 ERR_XML_INVALID", "2 ERR_XML_TRUNCATED"],
  });
});

test("with no schema, only well-formedness is checked", async () => {
  expect(await reported(filesOf("<r></a>", INVALID), null)).toEqual({
    documents: 2,
    failed: 1,
    errors: ["1 ERR_XML_MALFORMED"],
  });
  await expect(validate(GOOD, null)).rejects.toMatchObject({ code: "ERR_XML_OPTION" });
});

test("limit counts elements over all documents", async () => {
  expect(await reported(filesOf(GOOD, INVALID, INVALID), schema, { limit: 4 })).toEqual({
    documents: 2,
    failed: 1,
    errors: ["1 ERR_XML_INVALID"],
  });
  expect(await validate(INVALID, schema, { limit: 3 })).toHaveLength(2);
});

test("a rejection of onError, or a limit over all documents, stops all reading", async () => {
  const stop = new Error("stop");
  await expect(validate(filesOf(INVALID, GOOD), schema, { onError: () => Promise.reject(stop) })).rejects.toBe(stop);
  await expect(reported(filesOf(GOOD, GOOD), null, { limits: { inputBytes: 20 } })).rejects.toMatchObject({
    code: "ERR_XML_LIMIT",
  });
});
