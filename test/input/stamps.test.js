import { copyFileSync, renameSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { stream } from "../../src/index.js";
import { hasChanged } from "../../src/input/stamps.js";
import { drain, rows, temporaryFile, temporaryFolder } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const TODAY = rows(20_000);
/** Of the same size, and the same at its head and around the checkpoint. */
const TOMORROW = TODAY.replace(">19000<", ">91234<");
const REJECTED = [0, "ERR_XML_CHECKPOINT"];
const RESUMED = [5000, undefined];

async function checkpointOf(source) {
  const records = stream(source, "a");
  for await (const node of records) if (node.value === "14999") break;
  return JSON.parse(JSON.stringify(records.checkpoint()));
}

async function resume(source, from) {
  const { items, error } = await drain(stream(source, "a", { from }));
  return [items.length, error?.code];
}

const dated = (day) => ({ "last-modified": new Date(Date.UTC(2026, 0, day)).toUTCString() });

describe.each([
  ["a URL", (url) => url],
  ["a Response", (url) => fetch(url)],
])("%s, signed anew each time,", (_, open) => {
  test.each([
    ["a date", false, dated],
    ["a weak tag", false, (day) => ({ etag: `W/"${day}"`, ...dated(1) })],
    ["a date beside a weak tag", false, (day) => ({ etag: 'W/"1"', ...dated(day) })],
    ["a tag that gzip weakens", true, (day, gzips) => ({ etag: `${gzips ? "W/" : ""}"${day}"` })],
    ["a tag that gzip extends", true, (day, gzips) => ({ etag: `"${day}${gzips ? "-gzip" : ""}"` })],
    ["a tag for each encoding", true, (day, gzips) => ({ etag: `"${gzips ? "a" : "b"}${day}"` })],
    ["a tag for gzip only", true, (day, gzips) => (gzips ? { etag: `"${day}"` } : {})],
    ["a date under gzip", true, dated],
  ])("resumes until %s changes", async (_, canGzip, headersOf) => {
    let day = 1;
    const origin = await serve((request, response) => {
      const gzips = canGzip && request.headers["accept-encoding"].includes("gzip");
      const body = day === 1 ? TODAY : TOMORROW;
      response.writeHead(200, { ...headersOf(day, gzips), ...(gzips && { "content-encoding": "gzip" }) });
      response.end(gzips ? gzipSync(body) : body);
    });
    const from = await checkpointOf(await open(`${origin}/feed?signature=1`));
    expect(await resume(await open(`${origin}/feed?signature=2`), from)).toEqual(RESUMED);
    day = 2;
    expect(await resume(await open(`${origin}/feed?signature=3`), from)).toEqual(REJECTED);
  });
});

test("a mirror resumes, and so does an upload of the same bytes", async () => {
  let day = 1;
  const origin = await serve(({ url }, response) =>
    response.writeHead(200, { etag: `"${url}"`, ...dated(day++) }).end(TODAY),
  );
  const from = await checkpointOf(`${origin}/feed`);
  for (const path of ["/feed", "/mirror"]) expect(await resume(origin + path, from)).toEqual(RESUMED);
});

test("a file that another has replaced is rejected, unless that is a copy with its time", async () => {
  const path = temporaryFile(TODAY);
  utimesSync(path, 1000.0004, 1000.0004);
  const from = await checkpointOf(path);
  expect(await resume(temporaryFile(TODAY), from)).toEqual(RESUMED);

  copyFileSync(path, `${path}.new`);
  utimesSync(`${path}.new`, new Date(), statSync(path).mtime);
  renameSync(`${path}.new`, path);
  expect(await resume(path, from)).toEqual(RESUMED);

  renameSync(temporaryFile(TOMORROW), path);
  expect(await resume(path, from)).toEqual(REJECTED);
});

test("a link that now leads to another file is rejected", async () => {
  const link = join(temporaryFolder(), "latest.xml");
  const today = temporaryFile(TODAY);
  utimesSync(today, 1, 1);
  symlinkSync(today, link);
  const from = await checkpointOf(link);
  symlinkSync(temporaryFile(TOMORROW), `${link}.new`);
  renameSync(`${link}.new`, link);
  expect(await resume(link, from)).toEqual(REJECTED);
});

test("a stamp of format version 1 is compared by its place and version", async () => {
  const { stamp } = (await checkpointOf(temporaryFile(TODAY))).source;
  const { place, version } = stamp;
  const stamps = [
    { place, version },
    { place, version: "1" },
    { place: "elsewhere", version: "1" },
  ];
  expect(stamps.map((old) => hasChanged(old, stamp))).toEqual([false, true, false]);
});
