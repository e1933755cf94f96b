import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse, parseSync, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { chunks, collect, treeOf } from "../support/helpers.js";

const names = readdirSync("fixtures/trees").filter((name) => name.endsWith(".xml"));

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  describe.each([1, 7, 65_536])("in chunks of %i", (size) => {
    test.each(names)("%s", async (name) => {
      const bytes = readFileSync(`fixtures/trees/${name}`);
      // As text, so that the attributes' order counts.
      const expected = JSON.stringify(
        JSON.parse(readFileSync(`fixtures/trees/${name.replace(".xml", ".json")}`, "utf8")),
      );
      const roots = [
        await parse(chunks(bytes, size), () => {}, { backend }),
        parseSync(chunks(bytes, size), { backend }),
        ...(await collect(stream(chunks(bytes, size), "/*", { backend }))),
      ];
      expect(roots.map((root) => JSON.stringify(treeOf(root)))).toEqual([expected, expected, expected]);
    });
  });
});
