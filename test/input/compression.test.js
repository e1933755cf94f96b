import { readFileSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parse, parseSync, stream } from "../../src/index.js";
import { chunks, counting, drain, rows, temporaryFile, thrownBy, values } from "../support/helpers.js";

const fixture = (name) => readFileSync(`fixtures/compressed/${name}`);
const ROWS = counting(2000);
const outcome = (source, options) => drain(stream(source, "a", options), (node) => node.value);

describe.each(["gz", "bz2", "xz", "zst", "zip"])("%s", (suffix) => {
  const bytes = fixture(`rows.${suffix}`);

  test("is known by its bytes, in any chunks", async () => {
    for (const source of [temporaryFile(bytes, "no-suffix"), bytes, chunks(bytes, 1), chunks(bytes, 500)]) {
      expect(await values(stream(source, "a"))).toEqual(ROWS);
    }
  });

  test.skipIf(suffix === "zip")("may be in several parts", async () => {
    const parts = fixture(`two-parts.${suffix}`);
    for (const source of [parts, chunks(parts, 1)]) expect(await values(stream(source, "a"))).toEqual(ROWS);
  });

  test("fails when cut, even in its last byte", async () => {
    for (const length of [8, bytes.length >> 1, bytes.length - 4, bytes.length - 1]) {
      const { items, error } = await outcome(bytes.subarray(0, length));
      expect([error?.code, items]).toEqual(["ERR_XML_TRUNCATED", ROWS.slice(0, items.length)]);
    }
  });

  test("never passes with a changed byte", async () => {
    for (let at = 100; at < bytes.length - 250; at += 97) {
      const { items, error } = await outcome(bytes.with(at, bytes[at] ^ 4));
      if (error) expect(error.code).toMatch(/^ERR_XML_/);
      else expect(items).toEqual(ROWS);
    }
  });

  test("can be read inside its own handler", async () => {
    const seen = [];
    for await (const node of stream(chunks(bytes, 100), "a")) {
      if (seen.push(node.value) % 500 === 1) expect(await values(stream(bytes, "a"))).toEqual(ROWS);
    }
    expect(seen).toEqual(ROWS);
  });

  test("reports progress in the file's own bytes", async () => {
    const seen = [];
    const path = `fixtures/compressed/rows.${suffix}`;
    await parse(path, { onProgress: (progress) => seen.push(progress) });
    expect(seen.at(-1)).toEqual({ bytesRead: statSync(path).size, totalBytes: statSync(path).size });
  });

  test("meets limits.inputBytes after unpacking", async () => {
    expect((await outcome(bytes, { limits: { inputBytes: 10_000 } })).error.code).toBe("ERR_XML_LIMIT");
  });
});

test("a gzip that lacks only its trailer gives every record first", async () => {
  const { items, error } = await outcome(gzipSync(rows(300_000)).subarray(0, -8));
  expect([items.length, error.code]).toEqual([300_000, "ERR_XML_TRUNCATED"]);
});

test("padding may follow a gzip, but data may not hide behind it", async () => {
  const padded = Buffer.concat([gzipSync("<a>1</a>"), Buffer.alloc(20)]);
  for (const size of [5, 1000]) {
    expect(await values(stream(chunks(padded, size), "a"))).toEqual(["1"]);
    const { error } = await outcome(chunks(Buffer.concat([padded, gzipSync("<a>2</a>")]), size), { multiple: true });
    expect(error.code).toBe("ERR_XML_SOURCE");
  }
  expect(thrownBy(() => parseSync(Buffer.concat([padded, gzipSync("<a>2</a>")]), { multiple: true })).code).toBe(
    "ERR_XML_SOURCE",
  );
});

test("parseSync unpacks gzip, and names parse for the rest", () => {
  expect(parseSync(chunks(fixture("two-parts.gz"), 1)).select("a/text()")).toEqual(ROWS);
  expect(thrownBy(() => parseSync(fixture("rows.gz").subarray(0, -2))).code).toBe("ERR_XML_TRUNCATED");
  expect(() => parseSync(fixture("rows.xz"))).toThrow("use parse");
});

test("a zip needs one XML entry, or `entry`", async () => {
  const zip = fixture("two-entries.zip");
  await expect(parse(zip)).rejects.toThrow('name one in the `entry` option. It holds "a.xml", "b.xml"');
  await expect(parse(zip, { entry: "c.xml" })).rejects.toThrow('no entries named "c.xml"');
  expect(await values(stream(zip, "a", { entry: "b.xml" }))).toEqual(["second"]);
});

test("a zip's checksum is checked", async () => {
  const changed = Buffer.from(fixture("stored.zip").toString("latin1").replace("12345", "12355"), "latin1");
  await expect(parse(changed)).rejects.toThrow("checksum");
});
