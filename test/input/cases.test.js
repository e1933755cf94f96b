import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse, SUPPORTED_BACKENDS } from "../../src/index.js";
import { chunks } from "../support/helpers.js";

const cases = JSON.parse(readFileSync("fixtures/cases.json", "utf8"));

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  test.each(cases)("$id", async ({ base64, options, expect: expected }) => {
    for (const size of [1, 7, 65_536]) {
      const seen = [];
      const onNode = (node) => seen.push([node.path, { ...node.attributes }, node.value ?? ""]);
      const reading = parse(chunks(Buffer.from(base64, "base64"), size), onNode, {
        ...options,
        backend,
        whitespace: "preserve",
      });
      if (options?.recover && backend !== "simd") await expect(reading).rejects.toThrow('needs the backend "simd"');
      else if (expected.error)
        await expect(reading).rejects.toMatchObject({ code: expect.stringMatching(/^ERR_XML_/) });
      else expect(await reading.then(() => seen)).toEqual(expected.elements);
    }
  });
});
