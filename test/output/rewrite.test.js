import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { Writable } from "node:stream";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Node, parseSync, rewrite } from "../../src/index.js";
import { chunks, rows, runNode, temporaryFile } from "../support/helpers.js";
import { anyDocument } from "../support/properties.js";

async function rewritten(source, edits, options) {
  const parts = [];
  await rewrite(source, new Writable({ write: (part, _, done) => done(void parts.push(part)) }), edits, options);
  return Buffer.concat(parts).toString();
}

const sizes = fc.constantFrom(1, 7, 65_536);

test("a rewrite that edits nothing changes no byte", async () => {
  const look = (node) =>
    node.descendants.map((inner) => inner.attr("k") !== null && inner.setAttr("k", inner.attr("k")));
  const isSame = async (xml, size, pattern) =>
    (await rewritten(chunks(`\ufeff${xml}`, size), { [pattern]: look })) === `\ufeff${xml}`;
  await fc.assert(fc.asyncProperty(anyDocument, sizes, fc.constantFrom("*", "a", "b[a]", "/*/*", "none"), isSame), {
    seed: 9,
    numRuns: 400,
  });
});

test("the output reads as the edited tree does", async () => {
  const edits = [
    (node) => node.setAttr("k", "'\"<"),
    (node) => node.removeAttr("é"),
    (node) => node.append("]]>"),
    (node) => Object.assign(node, { value: "new" }),
    (node) => Object.assign(node, { name: "renamed" }),
    (node) => node.firstChild?.release(),
    (node) => node.firstChild && node.addChild(node.firstChild),
    (node) => node.insertBefore(new Node("new"), node.firstChild),
    (node) => node.firstChild?.replaceWith(node.children.at(-1).clone()),
  ];
  const agrees = async (xml, size, steps) => {
    const edit = (root) => {
      const nodes = [...root.traverse()];
      for (const [at, change] of steps) edits[change](nodes[at % nodes.length]);
      return root;
    };
    // Renaming changes which of the DTD's defaults and types apply.
    const plain = xml.replaceAll(/<!ATTLIST[^>]*>/g, "");
    expect(parseSync(await rewritten(chunks(plain, size), { "/*": edit })).toJSON()).toEqual(
      edit(parseSync(plain)).toJSON(),
    );
  };
  const steps = fc.array(fc.tuple(fc.nat(), fc.nat(edits.length - 1)), { minLength: 1, maxLength: 3 });
  await fc.assert(fc.asyncProperty(anyDocument, sizes, steps, agrees), { seed: 10, numRuns: 600 });
});

test.each([1, 65_536])("inside an edited record too, only the edit shows, in chunks of %i", async (size) => {
  const document = (second, rest) => `<r>\r\n<a  id='1' >&#65;<!-- note --><b/></a >\r\n${second}\r\n${rest}</r>`;
  const xml = document("<a id='2' old=\"x\"\n><?pi?><b>1<!-- why --></b>&lt;<c/><![CDATA[c]]></a>", "<d/> <e/>");
  const edits = {
    "a[@id = 2]"(a) {
      a.setAttr("id", "it's");
      a.removeAttr("old");
      a.find("c").release();
    },
    "a[2]/b": async (b) => Object.assign(b, { value: "2" }),
    d: (d) => d.release(),
    e: (e) => e.replaceWith(new Node("f")),
  };
  expect(await rewritten(chunks(xml, size), edits)).toBe(
    document("<a id='it&apos;s'\n><?pi?><b><!-- why -->2</b>&lt;<![CDATA[c]]></a>", " <f/>"),
  );
});

test("a match inside an element that turns out not to match is still edited", async () => {
  expect(
    await rewritten("<r><a><a><b/></a></a>]]<b/>></r>", {
      "a[b]": (a) => a.setAttr("k", ""),
      "/r/b": (b) => b.release(),
    }),
  ).toBe('<r><a><a k=""><b/></a></a>]]<!---->></r>');
});

test.each([
  ["<r><a/></r>", (a) => a.parent.setAttr("k", "v"), "already been written"],
  ["<r><a/></r>", (a) => a.parent.append("text"), "already been written"],
  ["<r><g><a/></g></r>", (a) => a.parent.release(), "already been written"],
  ["<r><h/><g><a/></g></r>", (a) => a.find("/r/h").addChild(a), "already been written"],
  ["<r><h/><h/><a/></r>", (a) => a.addChild(a.find("../h")), "already been written"],
  ["<r><h/><a/></r>", (a) => a.addChild(a.find("../h")), "already been written"],
  ['<!DOCTYPE a [<!ATTLIST a k CDATA "d">]><a/>', (a) => a.removeAttr("k"), "default from the DTD"],
  ["<a/>", (a) => a.release(), "root element"],
  ['<!DOCTYPE r [<!ENTITY e "<a/>">]><r>&e;</r>', (a) => a.setAttr("k", "v"), "from an entity"],
])("an edit that cannot be written is an error (%#)", async (xml, a, message) => {
  await expect(rewritten(xml, { a }, { keep: "h" })).rejects.toThrow(message);
});

test.each([
  ["ISO-8859-1", (xml) => gzipSync(Buffer.from(xml, "latin1"))],
  ["UTF-16", (xml) => Buffer.from(xml, "utf16le")],
  ["Shift_JIS", (xml) => xml],
])("from %s, the declaration matches the bytes", async (label, encode) => {
  const declaring = (name) => `<?xml version='1.0' encoding='${name}'?><r>é</r>`;
  expect(await rewritten(encode(declaring(label)), {})).toBe(declaring("UTF-8"));
});

test("a file can be rewritten in place, and stays as it was on failure", async () => {
  const path = temporaryFile(rows(50_000));
  chmodSync(path, 0o640);
  const failure = new Error("mine");
  await expect(rewrite(path, path, { "a[. = 49999]": () => Promise.reject(failure) })).rejects.toBe(failure);
  await expect(rewrite(rows(50_000).slice(0, -1), path, {})).rejects.toThrow("ends before");
  expect([readFileSync(path, "utf8") === rows(50_000), readdirSync(dirname(path))]).toEqual([true, ["input.xml"]]);

  await rewrite(path, path, { "a[. > 1]": (a) => a.release() });
  expect([parseSync(path).select("a/text()"), statSync(path).mode & 0o777]).toEqual([["0", "1"], 0o640]);
});

test("a rewrite that is killed leaves the destination as it was", async () => {
  const path = temporaryFile(rows(50_000));
  const job = `require("xml-node-stream").rewrite(process.argv[1], process.argv[1], {
    a(a) { if (a.value === "40000") process.kill(process.pid, "SIGKILL"); a.value = "edited"; } })`;
  expect((await runNode(["--input-type=commonjs", "-e", job, path])).code).toBe("SIGKILL");
  expect(readFileSync(path, "utf8") === rows(50_000)).toBe(true);
});

test.skipIf(!existsSync("/dev/full"))("a full disk is an error", async () => {
  await expect(rewrite(rows(3), "/dev/full", {})).rejects.toMatchObject({ code: "ENOSPC" });
});

test("a closed pipe is an error", async () => {
  const child = spawn(process.execPath, ["-e", "fs.closeSync(0); console.log(); setTimeout(() => {}, 9000)"]);
  await once(child.stdout, "data");
  await expect(rewrite(rows(100_000), child.stdin, {})).rejects.toMatchObject({ code: "EPIPE" });
  child.kill();
});

test("an edited element stays kept, a renamed one keeps its defaults, and a set value its spaces", async () => {
  const doctype = '<!DOCTYPE r [<!ATTLIST a k CDATA "d">]>';
  const edits = {
    h: (h) => h.setAttr("v", "2"),
    a: (a) => Object.assign(a, { name: "b", value: `x${a.find("../h/@v")} ` }),
  };
  expect(await rewritten(`${doctype}<r><h/><a>x</a></r>`, edits, { keep: "h" })).toBe(
    `${doctype}<r><h v="2"/><b k="d"><![CDATA[x2 ]]></b></r>`,
  );
});

test("a signal ends a rewrite whose destination has stalled", async () => {
  for (const stalled of [new Writable({ write() {} }), new WritableStream({ write: () => new Promise(() => {}) })]) {
    await expect(rewrite("<r/>", stalled, {}, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  }
});

test("an element from another document is written with its own content, though it had the same offset", async () => {
  const other = () => parseSync("<r><a><b>theirs</b></a></r>").firstChild;
  const xml = "<r><a><b>ours</b></a></r>";
  for (const a of [(a) => a.replaceWith(other()), (a) => a.firstChild.replaceWith(other().firstChild)])
    expect(await rewritten(xml, { a })).toBe("<r><a><b>theirs</b></a></r>");
});

test.each([1, 7, 65_536])("a changed tag leaves the content as it was spelled, in chunks of %i", async (size) => {
  const content = "é&#65;<b  k='>'>\r\n<c/></b ><!-- > -->";
  const edits = { a: (a) => a.setAttr("n", "ü"), d: (d) => Object.assign(d, { name: "e" }) };
  expect(await rewritten(chunks(`<r><a k='">' >${content}</a ><a n='1' /><d>${content}</d></r>`, size), edits)).toBe(
    `<r><a k='">' n="ü" >${content}</a ><a n='ü' /><e>${content}</e></r>`,
  );
});

test("an element moved ahead of its parent keeps its spelling", async () => {
  const a = (a) => a.insertBefore(a.find("b/c/d"), a.firstChild);
  expect(await rewritten("<a><b><c><d k='1'>&#65;</d></c></b></a>", { a })).toBe(
    "<a><d k='1'>&#65;</d><b><c></c></b></a>",
  );
});

test.each([
  [(a) => a.setAttr("k", "\0"), "/r/a"],
  [(a) => a.firstChild.append("\0"), "/r/a/b"],
  [(a) => a.append("\0"), "/r/a"],
])("what XML cannot hold is an error with its path (%#)", async (a, path) => {
  await expect(rewritten("<r><a><b/></a></r>", { a })).rejects.toMatchObject({ code: "ERR_XML_MALFORMED", path });
});

test.each([
  ["keep", (h) => h.setAttr("k", "v")],
  ["keep", (h) => h.firstChild.append("text")],
  ["keep", (h) => h.release()],
  ["keep", (h) => h.parent.insertBefore(new Node("new"), h)],
  ["keepLast", (h) => h.setAttr("k", "v")],
  ["keepLast", (h) => h.release()],
])("a change to one of many elements held by %s is an error, whichever edit makes it (%#)", async (option, change) => {
  const group = `<g>${"<h><i/></h><a/><a/>".repeat(20)}</g>`;
  for (const when of [0, 17, 39, 79]) {
    let count = 0;
    const a = (a) => count++ === when && change(a.find("../h"));
    await expect(rewritten(`<r>${group}${group}</r>`, { a }, { [option]: "h" })).rejects.toThrow(
      "already been written",
    );
  }
});

test("an element that keepLast has let go may be put into a later record", async () => {
  let first;
  const a = (a) => {
    if (first) a.addChild(first);
    else first = a.find("../h");
  };
  expect(await rewritten("<r><h>1</h><a/><h>2</h><a/></r>", { a }, { keepLast: "h" })).toBe(
    "<r><h>1</h><a/><h>2</h><a><h>1</h></a></r>",
  );
});
