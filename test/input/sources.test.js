import { createReadStream } from "node:fs";
import { PassThrough, Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { parse, parseSync, stream } from "../../src/index.js";
import { chunks, drain, temporaryFile, temporaryFolder, values } from "../support/helpers.js";

const XML = "<r><a>é🚲</a></r>";

test.each([
  ["text", () => XML],
  ["{ xml }", () => ({ xml: XML })],
  ["a path", () => temporaryFile(XML, "with space.XML")],
  ["{ path }", () => ({ path: temporaryFile(XML, "a<b") })],
  ["a file URL", () => pathToFileURL(temporaryFile(XML))],
  ["bytes", () => new TextEncoder().encode(XML)],
  ["an ArrayBuffer", () => new TextEncoder().encode(XML).buffer],
  ["an iterable of bytes", () => chunks(XML, 1)],
  ["strings that split a surrogate pair", () => XML.split("")],
])("reads %s, also at once", async (_, source) => {
  expect(await values(stream(source(), "a"))).toEqual(["é🚲"]);
  expect(parseSync(source()).textContent).toBe("é🚲");
});

test.each([
  ["a Node stream", () => createReadStream(temporaryFile(XML), { highWaterMark: 1 })],
  ["a Node stream of strings", () => createReadStream(temporaryFile(XML), "utf8")],
  ["a web stream", () => new Blob([XML]).stream()],
  ["a Blob", () => new Blob([XML])],
  ["a Response", () => new Response(XML)],
  ["an async iterable", () => Readable.from(chunks(XML, 2))[Symbol.asyncIterator]()],
])("reads %s", async (_, source) => {
  expect(await values(stream(source(), "a"))).toEqual(["é🚲"]);
});

test("a source may use one buffer again and again", async () => {
  const buffer = Buffer.alloc(1);
  function* source() {
    for (const byte of Buffer.from(`<?xml version="1.0"?>${XML}`)) yield buffer.fill(byte);
  }
  for (const backend of ["simd", "saxes"]) expect(await values(stream(source(), "a", { backend }))).toEqual(["é🚲"]);
});

test("a missing file is ENOENT", async () => {
  await expect(parse("no-such-file.xml")).rejects.toMatchObject({ code: "ENOENT", path: "no-such-file.xml" });
  expect(() => parseSync("no-such-file.xml")).toThrow("ENOENT");
});

test.each([
  [42],
  [null],
  [{}],
  [""],
  [[1]],
  ["ftp://127.0.0.1/a.xml"],
  [new URL("data:text/xml,<r/>")],
  [{ url: "file:///a.xml" }],
  [{ xml: "<r/>", path: "a" }],
])("%j is no source", async (source) => {
  await expect(parse(source)).rejects.toMatchObject({ code: "ERR_XML_SOURCE" });
});

test("a folder and a failed Response say so", async () => {
  await expect(parse(temporaryFolder())).rejects.toThrow("is a folder");
  await expect(parse(new Response("<r/>", { status: 404 }))).rejects.toMatchObject({ code: "ERR_XML_HTTP" });
});

test("a caller's streams are left open", async () => {
  const node = new PassThrough();
  node.write("<r><a/>");
  const web = new ReadableStream({ start: (controller) => controller.enqueue("<r><a/>") });
  for (const source of [node, web]) for await (const _ of stream(source, "a")) break;
  expect([node.destroyed, node.listenerCount("readable"), web.locked]).toEqual([false, 0, false]);

  await expect(parse(node, { signal: AbortSignal.timeout(10) })).rejects.toThrow();
  node.end("rest");
  expect(String(await node.toArray())).toBe("rest");
});

test("a source's own error comes after the records before it, unchanged", async () => {
  const failure = new Error("mine");
  async function* source() {
    yield "<r><a>1</a><a>";
    throw failure;
  }
  expect(await drain(stream(source(), "a"), (node) => node.value)).toEqual({ items: ["1"], error: failure });
});

test("a stream that fails before it is read does not bring the process down", async () => {
  const records = stream(createReadStream("no-such-file.xml"), "a");
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect((await drain(records)).error.code).toBe("ENOENT");
});
