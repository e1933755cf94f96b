import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parse, stream } from "../../src/index.js";
import { chunks, counting, drain, rows, values } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const BODY = Buffer.from(rows(3000));
const ROWS = counting(3000);
const TAG = { etag: '"1"' };
const outcome = (source, options) => drain(stream(source, "a", options), (node) => node.value);
const answering = (headers, body, status = 200) =>
  serve((_, response) => response.writeHead(status, headers).end(body));

test.each([202, 204, 205, 226, 403])("%i is not the file, and the error has that status", async (status) => {
  const origin = await answering({}, "<wait/>", status);
  for (const source of [origin, await fetch(origin)])
    await expect(parse(source, { http: { retries: 0 } })).rejects.toMatchObject({ code: "ERR_XML_HTTP", status });
});

test("after a 202, the file is asked for again", async () => {
  let count = 0;
  const origin = await serve((_, response) => (count++ ? response.end(BODY) : response.writeHead(202).end("<wait/>")));
  expect(await values(stream(origin, "a"))).toEqual(ROWS);
});

/** Cuts a chunked answer after `cut` bytes, and then serves the range that `rangeOf` chooses. */
function cutting({
  body = BODY,
  cut = 5000,
  headers = {},
  rangeOf = (from) => [from, body.length],
  size = body.length,
}) {
  return serve((request, response) => {
    if (!request.headers.range)
      return response.writeHead(200, { ...TAG, ...headers }).write(body.subarray(0, cut), () => response.destroy());
    const from = Number(/\d+/.exec(request.headers.range)[0]);
    if (from >= body.length) return response.writeHead(416, { "content-range": `bytes */${body.length}` }).end();
    const [start, end] = rangeOf(from).map((at) => Math.min(at, body.length));
    response.writeHead(206, { ...TAG, "content-range": `Bytes ${start}-${end - 1}/${size}` });
    response.end(body.subarray(start, end));
  });
}

test.each([
  ["the rest", {}],
  ["shorter ranges", { rangeOf: (from) => [from, from + 999] }],
  ["an earlier range", { rangeOf: (from) => [from - 100, Infinity] }],
  ["ranges of an unknown length", { rangeOf: (from) => [from, from + 9999], size: "*" }],
  ["nothing, since only its last chunk was lost", { cut: BODY.length }],
  [
    "a range that does not repeat its encoding",
    { body: gzipSync(BODY), cut: 2000, headers: { "content-encoding": "gzip", "content-type": "text/xml" } },
  ],
])("a cut chunked body goes on with %s", async (_, behaviour) => {
  expect(await outcome(await cutting(behaviour), { http: { retries: 1 } })).toEqual({ items: ROWS, error: null });
});

test("ranges that bring nothing new come to an end", async () => {
  const { error } = await outcome(await cutting({ rangeOf: () => [0, 10] }), { http: { retries: 1 } });
  expect(error.code).toBe("ERR_XML_HTTP");
});

test.each([0, 30])("a reset %i ms after a body of no stated length is not its end", async (delay) => {
  const ending = (end) =>
    serve(({ socket }) =>
      socket.write("HTTP/1.1 200 OK\r\n\r\n<a>0</a><a>1</a>", () =>
        delay ? setTimeout(() => socket[end](), delay) : socket[end](),
      ),
    );
  const options = { multiple: true, http: { retries: 0 } };
  expect((await outcome(await ending("resetAndDestroy"), options)).error?.code).toBe("ERR_XML_HTTP");
  for (const end of ["end", "destroy"])
    expect(await outcome(await ending(end), options)).toEqual({ items: counting(2), error: null });
});

test.each([
  ["deflate", deflateRawSync],
  ["X-GZip", gzipSync],
  ["gzip, br", (body) => brotliCompressSync(gzipSync(body))],
  [["br", "deflate", "gzip"], (body) => gzipSync(deflateSync(brotliCompressSync(body)))],
  ["aws-chunked,gzip", gzipSync],
  ["ISO-8859-1", (body) => body],
  ["gzip", (body) => body],
])("the content encoding %s is read", async (encoding, encode) => {
  expect(await values(stream(await answering({ "content-encoding": encoding }, encode(BODY)), "a"))).toEqual(ROWS);
});

test("a redirect may be in UTF-8 and hold credentials, and harmless headers follow it", async () => {
  let seen;
  const other = await serve(({ url, headers }, response) => {
    seen = [url, headers.authorization, headers["user-agent"], headers.cookie];
    response.end("<r/>");
  });
  const location = `${other.replace("//", "//u:p@")}/Köln 1.xml#top`;
  const origin = await serve(({ socket }) => socket.end(`HTTP/1.1 302 Found\r\nLocation: ${location}\r\n\r\n`));
  await parse(origin, { http: { headers: { "User-Agent": "mine", cookie: "secret" } } });
  expect(seen).toEqual(["/K%C3%B6ln%201.xml", `Basic ${btoa("u:p")}`, "mine", undefined]);
});

test.each([
  [{ "content-type": "application/x-gzip;charset=ISO-8859-1" }, "utf8"],
  [{ "content-type": "text/xml;charset=ISO-8859-1" }, "utf8"],
  [{ "content-type": "application/gzip;charset=ISO-8859-1", "content-encoding": "gzip" }, "utf8"],
  [{ "content-type": "text/xml;charset=ISO-8859-1", "content-encoding": "gzip" }, "latin1"],
])("with %j, gzipped text is in %s", async (headers, encoding) => {
  const origin = await answering(headers, gzipSync(Buffer.from("<a>Zürich</a>", encoding)));
  for (const source of [origin, await fetch(origin)]) expect((await parse(source)).value).toBe("Zürich");
});

test.each([
  ["ISO-8859-1", "utf-8", "Zürich", "utf8", 0],
  ["ISO-8859-1", "utf-8", "Zürich", "latin1", 0],
  ["UTF-8", "ISO-8859-1", "Zürich", "utf8", 0],
  ["UTF-8", "ISO-8859-1", "Ã©ü", "latin1", 0],
  ["Shift_JIS", "utf-8", "東京🚲".repeat(9), "utf8", 0],
  ["ISO-8859-1", "latin1", "Zürich", "latin1", 0],
  ["ISO-8859-1", "koi8-r", "Zürich", "latin1", 1],
])("declared as %s and served as %s, %s in %s is read", async (declared, charset, text, encoding, warningCount) => {
  const bytes = Buffer.from(`<?xml version="1.0" encoding="${declared}"?><a>${text}</a>`, encoding);
  for (const size of [1, 1000]) {
    const warnings = [];
    const headers = { "content-type": `text/xml; charset=${charset}` };
    const response = new Response(
      ReadableStream.from(Array.from(chunks(bytes, size), (chunk) => Uint8Array.from(chunk))),
      { headers },
    );
    const { value } = await parse(response, { onWarning: ({ code }) => warnings.push(code) });
    expect([value, warnings]).toEqual([text, Array(warningCount).fill("ERR_XML_ENCODING")]);
  }
});

test("a resume keeps the encoding that early bytes decided", async () => {
  const xml = `<?xml version="1.0" encoding="UTF-8"?><r>${`<b>${"x".repeat(500)}</b>`.repeat(900)}<a>ü</a><a>Ã©</a></r>`;
  const origin = await answering({ "content-type": "text/xml; charset=ISO-8859-1" }, Buffer.from(xml, "latin1"));
  const records = stream(origin, "a");
  for await (const _ of records) break;
  expect(await values(stream(origin, "a", { from: records.checkpoint() }))).toEqual(["Ã©"]);
});
