import { readFileSync } from "node:fs";
import { brotliCompressSync, crc32, deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parse, parseSync, stream } from "../../src/index.js";
import * as parts from "../support/codec-parts.js";
import { codecProperties, packedBy } from "../support/codec-properties.js";
import { chunks, counting, drain, rows, runNode, temporaryFile, thrownBy } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const fixture = (name) => readFileSync(`fixtures/compressed/${name}`);
const joined = (...pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
const ROWS = counting(2000);
const NOTE = "<!-- from the cache -->\n";

/** The records and the warnings, in the order in which they came. */
async function outcome(source, options) {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning.reason);
  return { ...(await drain(stream(source, "a", { ...options, onWarning }), (node) => node.value)), warnings };
}

test.each(Object.entries(codecProperties(parts)))(
  "%s",
  (_, property) => fc.assert(property, { seed: 1, numRuns: 15 }),
  60_000,
);

describe.each([
  ["gz", "gzip"],
  ["bz2", "bzip2"],
  ["xz", "xz"],
  ["zst", "zstd"],
])("after a whole .%s", (suffix, format) => {
  const bytes = fixture(`rows.${suffix}`);

  test("other bytes give every record and a warning, and zeros none", async () => {
    for (const size of [7, 1e6]) {
      const followed = await outcome(chunks(joined(bytes, NOTE), size));
      expect([followed.items, followed.error ?? null]).toEqual([ROWS, null]);
      expect(followed.warnings).toEqual([`Ignored 24 bytes after the end of the ${format} data`]);
      const padded = await outcome(chunks(joined(bytes, Buffer.alloc(513)), size));
      expect([padded.items, padded.error ?? null, padded.warnings]).toEqual([ROWS, null, []]);
    }
  });

  test("a later stream that is cut, malformed or behind other bytes is an error", async () => {
    const cuts = [1, 2, 3, 5, 11, 40].map((length) => [bytes.subarray(0, length), "ERR_XML_TRUNCATED"]);
    const malformed = [bytes.with(0, 0x41), bytes.with(1, 0), joined(NOTE, bytes)].map((tail) => [
      tail,
      "ERR_XML_SOURCE",
    ]);
    for (const [tail, code] of [...cuts, ...malformed]) {
      const { items, error } = await outcome(joined(bytes, tail), { multiple: true });
      expect([items, error?.code]).toEqual([ROWS, code]);
    }
  });

  test("other bytes meet limits.inputBytes", async () => {
    const { error } = await outcome(joined(bytes, "x".repeat(200_000)), { limits: { inputBytes: 100_000 } });
    expect(error.code).toBe("ERR_XML_LIMIT");
  });
});

test.each([
  ["br", brotliCompressSync],
  ["deflate", deflateSync],
])("bytes after the content encoding %s give a warning", async (coding, pack) => {
  const origin = await serve((_, response) =>
    response.setHeader("content-encoding", coding).end(joined(pack(rows(2000)), NOTE)),
  );
  const { items, error, warnings } = await outcome(origin);
  expect([items, error ?? null, warnings.length]).toEqual([ROWS, null, 1]);
});

test("a large gzip gives its last record before other bytes", async () => {
  const { items, error, warnings } = await outcome(temporaryFile(joined(gzipSync(rows(100_000)), NOTE)));
  expect([items.length, error ?? null, warnings.length]).toEqual([100_000, null, 1]);
});

test("parseSync reads past other bytes, but not past a bad member", () => {
  const bytes = fixture("rows.gz");
  expect(parseSync(joined(bytes, NOTE)).select("a/text()")).toEqual(ROWS);
  const codeAfter = (tail) => thrownBy(() => parseSync(joined(bytes, tail), { multiple: true })).code;
  for (const length of [1, 2, 12, 500]) expect(codeAfter(bytes.subarray(0, length))).toBe("ERR_XML_TRUNCATED");
  expect(codeAfter(bytes.with(0, 0x41))).toBe("ERR_XML_SOURCE");
});

test("a gzip's header may have every optional field", async () => {
  const header = joined([0x1f, 0x8b, 8, 0x1e, 0, 0, 0, 0, 0, 3], [3, 0, 0, 1, 0], "a.xml\0", "a comment\0");
  const checksum = crc32(header);
  const bytes = joined(header, [checksum & 255, (checksum >> 8) & 255], gzipSync("<a>1</a>").subarray(10));
  expect([(await parse(chunks(bytes, 1))).value, parseSync(bytes).value]).toEqual(["1", "1"]);
  await expect(parse(bytes.with(16, 0))).rejects.toThrow("checksum");
});

describe("bzip2", () => {
  const xml = rows(40_000);
  const bytes = packedBy("bzip2 -1", xml);

  test("gives the blocks before a cut or malformed data, and none of the bad one", async () => {
    const at = bytes.length >> 1;
    const cut = await outcome(bytes.subarray(0, at));
    const malformed = await outcome(bytes.with(at, bytes[at] ^ 1));
    expect([cut.error.code, malformed.error.code]).toEqual(["ERR_XML_TRUNCATED", "ERR_XML_SOURCE"]);
    expect(cut.items.length).toBeGreaterThan(5000);
    expect([cut.items, malformed.items]).toEqual([counting(cut.items.length), cut.items]);
  });

  test("checks the whole stream's checksum", async () => {
    const { items, error } = await outcome(bytes.with(-2, bytes.at(-2) ^ 1));
    expect([items.length, error.message]).toEqual([40_000, expect.stringContaining("checksum")]);
  });

  test("reads a block that unpacks to many times its size", async () => {
    const text = "x".repeat(3_000_000);
    expect((await parse(packedBy("bzip2", `<a>${text}</a>`))).textContent === text).toBe(true);
  });

  test("reads a block that is one phrase over and over", async () => {
    const { items } = await outcome(packedBy("bzip2", "<a>1</a>".repeat(5000)), { multiple: true });
    expect(items).toEqual(Array(5000).fill("1"));
  });

  test("is read without WebAssembly, two at a time", async () => {
    const paths = [temporaryFile(bytes), "fixtures/compressed/two-parts.bz2"];
    const script = `Promise.all(${JSON.stringify(paths)}.map((path) => require("xml-node-stream").parse(path)))
      .then((roots) => console.log(typeof WebAssembly, ...roots.map((root) => root.children.length)))`;
    const { stdout } = await runNode(["--no-expose-wasm", "--no-experimental-fetch", "--eval", script]);
    expect(stdout).toBe("undefined 40000 2000\n");
  });
});

test.each([
  ["7z", [0x37, 0x7a, 0xbc, 0xaf, 0x27, 0x1c, 0, 4]],
  ["rar", "Rar!\x1a\x07\x01\0"],
  ["lz4", [0x04, 0x22, 0x4d, 0x18, 0x64, 0x40, 0xa7]],
  ["compress (.Z)", [0x1f, 0x9d, 0x90, 0x3c, 0xc2, 0xf8]],
  ["lzma", packedBy("xz --format=lzma", "<a/>")],
  ["lzip", "LZIP\x01\x0c\0"],
])("%s is named, with a command", async (name, bytes) => {
  const message = `packed as ${name}, which is not supported; pipe in the output of \``;
  await expect(parse(chunks(Buffer.from(bytes), 1))).rejects.toThrow(message);
  expect(() => parseSync(Buffer.from(bytes))).toThrow(message);
});

test.each([
  ["xz -0 -C sha256", "SHA-256"],
  ["xz --x86 --lzma2=preset=0", "BCJ"],
  ["xz --delta --lzma2=preset=0", "delta"],
  ["xz --lzma2=preset=0,dict=96MiB", "over 64 MiB"],
  ["zstd --long=28", "over 128 MiB"],
])("what `%s` makes is not called malformed, even as a later stream", async (command, setting) => {
  const [program] = command.split(" ");
  const { items, error } = await outcome(joined(packedBy(program, "<a>1</a>"), packedBy(command, "<a>2</a>")), {
    multiple: true,
  });
  expect([items, error.code]).toEqual([["1"], "ERR_XML_SOURCE"]);
  expect(error.message).toMatch(new RegExp(`${setting}.*pipe in the output of \`${program} -dc`));
  expect(error.message).not.toMatch(/malformed|cut/);
});

test("a zstd frame that names a dictionary asks for it", async () => {
  const frame = joined([0x28, 0xb5, 0x2f, 0xfd, 0x21, 7, 4, 0x21, 0, 0], "<a/>");
  await expect(parse(frame)).rejects.toThrow("uses a dictionary");
});

test.each([
  "xz -0 -C none",
  "xz -0 -C crc32",
  "xz -0 -T2 --block-size=5000",
  "xz --lzma2=preset=0,dict=64MiB",
  "zstd --long=27",
  "zstd --no-check",
])("what `%s` makes is read", async (command) =>
  expect((await parse(packedBy(command, rows(2000)))).select("a/text()")).toEqual(ROWS),
);
