import { connect } from "node:net";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parse, stream } from "../../src/index.js";
import { counting, drain, isolated, rows, values } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const BODY = Buffer.from(rows(5000));
const ROWS = counting(5000);
const outcome = (url, http) => drain(stream(url, "a", { http }), (node) => node.value);

/** Breaks off its first answer half-way, and then serves ranges, unless `later` changes that. */
async function faltering({ body = BODY, headers = { etag: '"1"' }, later = {}, stalls = false, ignoresRange = false }) {
  const requests = [];
  const origin = await serve((request, response) => {
    const from = ignoresRange ? 0 : Number(/\d+/.exec(request.headers.range)?.[0] ?? 0);
    if (requests.push(request.headers) === 1) {
      response.writeHead(200, { ...headers, "content-length": body.length });
      response.write(body.subarray(0, body.length >> 1), () => stalls || setTimeout(() => response.destroy(), 50));
    } else {
      const range = from > 0 ? { "content-range": `bytes ${from}-${body.length - 1}/${body.length}` } : {};
      response.writeHead(from > 0 ? 206 : 200, { ...headers, ...range, ...later }).end(body.subarray(from));
    }
  });
  return { origin, requests };
}

test.each([
  ["a cut body", {}],
  ["a stall", { stalls: true }],
  ["an ignored Range", { ignoresRange: true }],
  ["a cut gzip encoding", { body: gzipSync(BODY), headers: { etag: '"1"', "content-encoding": "gzip" } }],
])("after %s, every record comes once", async (_, behaviour) => {
  const { origin, requests } = await faltering(behaviour);
  expect(await outcome(origin, { readTimeout: 200 })).toEqual({ items: ROWS, error: null });
  expect(requests[1]).toMatchObject({ "if-range": '"1"', range: expect.stringMatching(/^bytes=[1-9]\d*-$/) });
});

test.each([
  ["a changed ETag", { later: { etag: '"2"' } }, "has changed"],
  ["a changed ETag and a whole answer", { later: { etag: '"2"' }, ignoresRange: true }, "has changed"],
  ["a weak ETag", { headers: { etag: 'W/"1"' } }, "no strong ETag"],
  ["only a date", { headers: { "last-modified": new Date(0).toUTCString() } }, "no strong ETag"],
  [
    "a range that skips",
    { later: { "content-range": `bytes ${BODY.length - 9}-${BODY.length - 1}/${BODY.length}` } },
    "not asked for",
  ],
])("with %s, a cut body is an error after its records", async (_, behaviour, message) => {
  const { items, error } = await outcome((await faltering(behaviour)).origin);
  expect([error.code, items]).toEqual([
    "ERR_XML_HTTP",
    ROWS.slice(
      0,
      BODY.subarray(0, BODY.length >> 1)
        .toString()
        .split("</a>").length - 1,
    ),
  ]);
  expect(error.message).toContain(message);
});

test("429 and 503 are tried again, no sooner than Retry-After says", async () => {
  const times = [];
  const origin = await serve((_, response) => {
    const count = times.push(Date.now());
    if (count === 3) response.end(BODY);
    else response.writeHead(count === 1 ? 503 : 429, count === 2 ? { "retry-after": "1" } : {}).end();
  });
  expect(await values(stream(origin, "a"))).toEqual(ROWS);
  expect(times[2] - times[1]).toBeGreaterThanOrEqual(990);
});

test("retries and redirects come to an end", async () => {
  const counts = { "/busy": 0, "/loop": 0, "/file": 0 };
  const origin = await serve(({ url }, response) => {
    counts[url]++;
    response.writeHead(url === "/busy" ? 503 : 302, { location: url === "/file" ? "file:///a.xml" : url }).end();
  });
  await expect(parse(`${origin}/busy`, { http: { retries: 1 } })).rejects.toThrow("503");
  await expect(parse(`${origin}/loop`)).rejects.toThrow("redirects more than 20 times");
  await expect(parse(`${origin}/file`)).rejects.toThrow("no http or https URL");
  expect(counts).toEqual({ "/busy": 2, "/loop": 21, "/file": 1 });
});

test("the caller's headers stay with their origin", async () => {
  const seen = [];
  const note = ({ headers }) => seen.push([headers["x-api-key"], headers.authorization]);
  const other = await serve((request, response) => note(request) && response.end("<r/>"));
  const origin = await serve((request, response) =>
    response.writeHead(307, { location: note(request) === 1 ? "/next" : other }).end(),
  );
  await parse(origin.replace("//", "//u:p%40@"), { http: { headers: { "X-Api-Key": "k" } } });
  const sent = ["k", `Basic ${btoa("u:p@")}`];
  expect(seen).toEqual([sent, sent, [undefined, undefined]]);
});

test.each([
  ["gzip", gzipSync],
  ["gzip", (body) => gzipSync(gzipSync(body))],
  ["br", brotliCompressSync],
  ["deflate", deflateSync],
])("the content encoding %s is undone", async (name, encode) => {
  const origin = await serve((_, response) => response.writeHead(200, { "content-encoding": name }).end(encode(BODY)));
  expect(await values(stream(origin, "a"))).toEqual(ROWS);
});

test("an HTML page in place of the file is rejected, and XML that is labelled HTML is read", async () => {
  const bodies = {
    "/page": "<!DOCTYPE html><html><body>Log in</body></html>",
    "/bare": "<h1>Busy</h1>",
    "/xml": rows(2),
  };
  const origin = await serve(({ url }, response) =>
    response.writeHead(200, { "content-type": "text/html" }).end(bodies[url]),
  );
  for (const path of ["/page", "/bare"]) expect((await outcome(origin + path)).error.message).toContain("HTML page");
  expect(await values(stream(`${origin}/xml`, "a"))).toEqual(counting(2));
});

test("the proxy variables are obeyed", async () => {
  const origin = await serve((_, response) => response.end(rows(2)));
  const tunnels = [];
  const proxy = await serve(null, (request, client) => {
    tunnels.push(request.url);
    const server = connect(new URL(origin).port, "127.0.0.1", () => client.write("HTTP/1.1 200 OK\r\n\r\n"));
    server
      .on("error", () => {})
      .pipe(client.on("error", () => {}))
      .pipe(server);
  });
  const read = async ({ parse }, url) => (await parse(url)).select("a/text()");
  for (const no_proxy of ["", "127.0.0.1"])
    expect(await isolated(read, origin, [], { http_proxy: proxy, no_proxy })).toEqual(counting(2));
  expect(tunnels).toEqual([new URL(origin).host]);
});

test.each([
  ["whole", 0],
  ["cut", 10],
])("a %s body that arrives while a handler waits gives all its records", async (_, missing) => {
  for (const count of [1000, 5500, 6000, 6500, 7000]) {
    const body = rows(count);
    const origin = await serve(({ socket }, response) => {
      response.writeHead(200, { "content-length": body.length + missing }).write(body.slice(0, 50));
      setTimeout(() => response.write(body.slice(50), () => socket.end()), 10);
    });
    let seen = 0;
    const onNode = () => (seen++ === 0 ? new Promise((resolve) => setTimeout(resolve, 100)) : null);
    const code = await parse(origin, onNode).then(
      () => null,
      (error) => error.code,
    );
    expect([code, seen]).toEqual([missing ? "ERR_XML_HTTP" : null, count + 1]);
  }
});
