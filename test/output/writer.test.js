import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { parseSync, writer } from "../../src/index.js";
import { temporaryFolder } from "../support/helpers.js";

test.each(["out.xml", "out.xml.gz"])("%s appears only when it is whole", async (name) => {
  const path = join(temporaryFolder(), name);
  const out = writer(path);
  await out.start("r");
  await out.text("<&>".repeat(50_000));
  await out.end();
  expect(existsSync(path)).toBe(false);
  await out.close();
  expect([parseSync(path).value, readFileSync(path)[0]]).toEqual([
    "<&>".repeat(50_000),
    name.endsWith("gz") ? 0x1f : 0x3c,
  ]);
});

test("it indents, and declares only the namespaces that are missing", async () => {
  const parts = [];
  const out = writer(new WritableStream({ write: (bytes) => void parts.push(bytes) }), { indent: 2 });
  out.start("out", { "xmlns:p": "urn:p" });
  out.node(parseSync('<r xmlns:p="urn:p" xmlns:q="urn:q"><p:a><q:b/></p:a></r>').firstChild);
  out.start("t", { k: '"' });
  out.text("x");
  await expect(out.start("bad name")).rejects.toThrow("cannot hold");
  out.end();
  out.end();
  await expect(out.start("second")).rejects.toThrow("one root");
  await out.close();
  expect(String(Buffer.concat(parts))).toBe(
    '<?xml version="1.0" encoding="UTF-8"?>\n<out xmlns:p="urn:p">\n  <p:a xmlns:q="urn:q">\n    <q:b/>\n  </p:a>\n  <t k="&quot;">x</t>\n</out>\n',
  );
});

test("it waits for a slow destination", async () => {
  let taken = 0;
  const slow = new Writable({
    write: async (chunk, _, done) => {
      await setImmediate();
      taken += chunk.length;
      done();
    },
  });
  const out = writer(slow, { declaration: false });
  await out.start("r");
  for (let count = 1; count <= 2000; count++) {
    await out.text("x".repeat(1000));
    expect(count * 1000 - taken).toBeLessThan(70_000);
  }
  await out.end();
  await out.close();
  expect([taken, slow.writableFinished]).toEqual([2_000_008, true]);
});

test.each(["close", "abort"])("%s leaves no file of an unfinished document", async (call) => {
  const folder = temporaryFolder();
  const out = writer(join(folder, "out.xml"));
  await out.start("r");
  await out.text("x".repeat(100_000));
  if (call === "close") await expect(out.close()).rejects.toThrow("before the end() of <r>");
  else await out.abort();
  expect(readdirSync(folder)).toEqual([]);
  await expect(out.end()).rejects.toThrow();
});
