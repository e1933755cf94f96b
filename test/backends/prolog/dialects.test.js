import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseSync, rewrite, SUPPORTED_BACKENDS, stream } from "../../../src/index.js";
import { chunks, drain, temporaryFile, thrownBy, values } from "../../support/helpers.js";

const V11 = '<?xml version="1.1"?>';

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  test("HTML's entities are defined, below the document's own", () => {
    const xml = `<!DOCTYPE r [<!ENTITY copy "mine"><!ENTITY e "&eacute;">]><r k="&nvlt;&QUOT;">&copy;&e;&LT;&Afr;&amp;eacute;</r>`;
    for (const size of [1, 65_536]) {
      const root = parseSync(chunks(xml, size), { backend, entities: "html" });
      expect([root.attr("k"), root.value]).toEqual(['<\u20d2"', "mineé<𝔄&eacute;"]);
    }
  });

  test("only the error for one of HTML's entities names the option", () => {
    const messageOf = (name, options) => thrownBy(() => parseSync(`<r>&${name};</r>`, { backend, ...options })).message;
    expect(messageOf("rsquo")).toContain('`entities: "html"`');
    for (const name of ["notit", "constructor", "Nbsp"])
      expect(messageOf(name) + messageOf(name, { entities: "html" })).not.toMatch(/html/i);
  });

  test.each([
    ["a&#x1B;b", "a\u001bb"],
    ["a\u0085b\u2028c\r\u0085d\r\u2028e", "a\nb\nc\nd\n\ne"],
  ])("XML 1.1 text %j is read, or fails there, naming simd", async (written, text) => {
    for (const size of [1, 65_536]) {
      const source = chunks(`${V11}<r><a>1</a><a>${written}</a></r>`, size);
      const { items, error } = await drain(stream(source, "a", { backend }), (node) => node.value);
      if (backend === "simd") expect([items, error]).toEqual([["1", text], null]);
      else expect([items, error.message]).toEqual([["1"], expect.stringMatching(/^[^`]*"simd"/)]);
    }
  });
});

test("a checkpoint holds none of HTML's entities, and reading goes on with them", async () => {
  const xml = "<r><a>&eacute;</a><a>&uuml;</a></r>";
  const records = stream(xml, "a", { entities: "html" });
  await records.next();
  const saved = JSON.stringify(records.checkpoint());
  expect(saved).not.toContain("eacute");
  expect(await values(stream(xml, "a", { entities: "html", from: JSON.parse(saved) }))).toEqual(["ü"]);
});

test("XML 1.1 holds after a checkpoint, but not in the next document", async () => {
  const xml = `${V11}<r><a/><a>&#1;\u0085.</a><a>\u2028.</a></r><?xml version="1.0"?><r><a/><a>\u0085.</a></r>`;
  const read = (from) =>
    stream(xml, "a", { multiple: true, whitespace: "preserve", from: from && JSON.parse(JSON.stringify(from)) });
  let from;
  for (const expected of [
    ["", 1],
    ["\u0001\n.", 1],
    ["\n.", 2],
    ["", 3],
    ["\u0085.", 3],
  ]) {
    const records = read(from);
    const { value } = await records.next();
    expect([value.textContent, value.position.line]).toEqual(expected);
    from = records.checkpoint();
    await records.return();
  }
});

test("the line ends of XML 1.1 are space in markup, and count as lines", () => {
  const doctype = '<!DOCTYPE\u0085r [<!ENTITY e "<b>&#1;&#x85;\u0085</b>">]>';
  const xml = `${V11}\u2028${doctype}<r\u0085k\u2028=\r\u0085"a\u0085b"\u0085><?go\u0085?>&e;<c/></r\u0085>\u0085`;
  for (const size of [1, 2, 65_536]) {
    const root = parseSync(chunks(xml, size), { whitespace: "preserve" });
    expect([root.attr("k"), root.textContent, root.find("c").position.line]).toEqual(["a b", "\u0001\u0085\n", 10]);
  }
});

test("each document has its own version", async () => {
  const xml = `${V11}<a>x\u0085y</a><?xml version="1.0"?><a>x\u0085y</a>`;
  expect(await values(stream(xml, "a", { multiple: true }))).toEqual(["x\ny", "x\u0085y"]);
});

test("XML 1.1 has no NUL and no bare controls, and toXml rejects what XML 1.0 cannot hold", () => {
  for (const text of ["&#0;", "\u0001"]) expect(() => parseSync(`${V11}<a>${text}</a>`)).toThrow("allow");
  expect(() => parseSync(`${V11}<a>&#1;</a>`).toXml()).toThrow("cannot hold");
});

test("what rewrite puts in a document of XML 1.1 does not turn into line ends", async () => {
  const path = temporaryFile(`${V11}<r><a\u0085j="1"/></r>`);
  await rewrite(path, path, { a: (a) => void a.setAttr("k", "x\u2028\u0085y") });
  expect(parseSync(readFileSync(path)).find("a").attributes).toEqual({ j: "1", k: "x\u2028\u0085y" });
});
