import { Writable } from "node:stream";
import { describe, expect, test } from "vitest";
import { parse, parseSync, reader, rewrite, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { chunks, collect } from "../support/helpers.js";

const BOTH = { comments: true, instructions: true };
const ROOT = "<r><!--1--><p>le<?glyph 8?>ft<![CDATA[ a]]><!--2é--><![CDATA[b ]]></p><!----><q><!--3--></q><?end?></r>";
const XML = `<?xml version="1.0"?><!DOCTYPE r [<!--dtd--><!ENTITY e "<i><!--4--></i>">]><?style href="a"?>${ROOT}<!--5-->`;

describe.each(SUPPORTED_BACKENDS.flatMap((backend) => [1, 65_536].map((size) => [backend, size])))(
  "%s in chunks of %i",
  (backend, size) => {
    const options = { ...BOTH, backend };

    test("comments and processing instructions are selected and written", async () => {
      const root = await parse(chunks(XML, size), options);
      expect(root.select("//comment()")).toEqual(["1", "2é", "", "3", "5"]);
      expect(root.select("//processing-instruction()")).toEqual(['href="a"', "8", ""]);
      expect(root.select("p/processing-instruction('glyph') | p/processing-instruction('other')")).toEqual(["8"]);
      expect(root.select("comment()[. = '1']/following-sibling::*").map((node) => node.name)).toEqual(["p", "q"]);
      expect([root.find("p").value, root.find("q").value, root.value]).toEqual(["left ab ", null, null]);
      expect([root.toXml(), root.clone().toXml()]).toEqual([ROOT, ROOT]);
      expect(root.toXml({ declaration: true }).split("\n").slice(1)).toEqual(['<?style href="a"?>', ROOT, "<!--5-->"]);
    });

    test("each option keeps its own kind, in records and entities too", async () => {
      const xml = chunks(XML.replace("<q>", "<q>&e;<?x?>"), size);
      const records = await collect(stream(xml, "q[comment()]", { backend, comments: true }));
      expect(records.map((q) => q.innerXml())).toEqual(["<i><!--4--></i><!--3-->"]);
      expect(() => records[0].select("processing-instruction()")).toThrow("`instructions: true`");
    });

    test("reader reports them", async () => {
      const seen = [];
      for (const cursor = reader(chunks(XML, size), options); await cursor.read(); ) {
        seen.push(`${cursor.depth} ${cursor.type} ${cursor.target ?? cursor.text ?? cursor.node.name}`);
        if (cursor.node?.name === "p") await cursor.skip();
      }
      expect(seen.join()).toBe(
        "0 instruction style,0 start r,1 comment 1,1 start p,1 comment ,1 start q,2 comment 3,1 end q,1 instruction end,0 end r,0 comment 5",
      );
    });
  },
);

test("without the option, the selector's error names it", () => {
  expect(() => parseSync(XML).select("//comment()")).toThrow("`comments: true`");
});

test("indenting gives each its own line", () => {
  expect(parseSync("<r> <!--a--> <b/><?c?></r>", BOTH).toXml({ indent: 1 })).toBe(
    "<r>\n <!--a-->\n <b/>\n <?c?>\n</r>",
  );
});

test("rewrite writes each once", async () => {
  const parts = [];
  const sink = new Writable({ write: (part, _, done) => done(void parts.push(part)) });
  await rewrite("<r><a>x<!--c--></a></r>", sink, { a: (a) => a.append(a.find("comment()")) }, BOTH);
  expect(parts.join("")).toBe("<r><a>x<!--c-->c</a></r>");
});

test("a kept comment counts as a text for the limit", async () => {
  const xml = `<r><!--${"x".repeat(500_000)}--></r>`;
  await expect(parse(xml, { comments: true, limits: { textBytes: 1000 } })).rejects.toThrow("textBytes");
});
