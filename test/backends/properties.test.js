import fc from "fast-check";
import { expect, test } from "vitest";
import * as library from "../../src/index.js";
import { drain, thrownBy } from "../support/helpers.js";
import { anyDocument, properties } from "../support/properties.js";

test.each(Object.entries(properties(library)))("%s", (_, property) => {
  fc.assert(property, { seed: 4, numRuns: 1500 });
});

test.each(library.SUPPORTED_BACKENDS)(
  "on %s, a document cut at any byte gives its complete records, and fails",
  async (backend) => {
    for (const xml of fc.sample(anyDocument, { seed: 5, numRuns: 5 })) {
      const rootAt = library.parseSync(xml).position.offset;
      const [prolog, record] = [Buffer.from(xml).subarray(0, rootAt), Buffer.from(xml).subarray(rootAt).toString()];
      const head = Buffer.concat([prolog, Buffer.from("<r>")]);
      const wrapped = Buffer.from(`<item>${record}</item>`);
      const bytes = Buffer.concat([head, wrapped, wrapped, Buffer.from("</r>")]);
      for (let length = 0; length < bytes.length; length++) {
        const { items, error } = await drain(library.stream(bytes.subarray(0, length), "item", { backend }));
        const complete = Math.max(0, Math.floor((length - head.length) / wrapped.length));
        expect([length, items.length, error?.code]).toEqual([length, complete, "ERR_XML_TRUNCATED"]);
      }
      expect(thrownBy(() => library.parseSync(bytes.subarray(0, -1), { backend })).code).toBe("ERR_XML_TRUNCATED");
    }
  },
);
