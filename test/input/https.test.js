import { once } from "node:events";
import { expect, test } from "vitest";
import { parse, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { counting, isolated, rows, temporaryFile, values } from "../support/helpers.js";
import { serve, serveTls } from "../support/servers.js";

test.each(SUPPORTED_BACKENDS)("on %s, a record arrives before the body ends", async (backend) => {
  let finish;
  const { origin, options } = await serveTls((_, response) => {
    response.write('<?xml version="1.0"?>\n<r><a>1</a>');
    finish = () => response.end("<a>2</a></r>");
  });
  const seen = [];
  for await (const node of stream(`${origin}/feed.xml`, "a", { ...options, backend }))
    if (seen.push(node.value) === 1) finish();
  expect(seen).toEqual(["1", "2"]);
});

test("our own client follows redirects and checks certificates", async () => {
  const { origin, certificate } = await serveTls((request, response) =>
    request.url === "/new?q=1" ? response.end(rows(3)) : response.writeHead(302, { location: "/new?q=1" }).end(),
  );
  const read = async ({ parse }, url) => (await parse(url)).select("a/text()");
  expect(await isolated(read, `${origin}/old`, [], { NODE_EXTRA_CA_CERTS: temporaryFile(certificate) })).toEqual(
    counting(3),
  );
  await expect(parse(origin)).rejects.toMatchObject({
    code: "ERR_XML_HTTP",
    message: expect.stringContaining("certificate"),
  });
});

test("undici is loaded only for a URL", async () => {
  const probe = async ({ parse }, url) => {
    const { cache } = process.getBuiltinModule("node:module").createRequire(`${process.cwd()}/`);
    const isLoaded = () => Object.keys(cache).some((path) => path.includes("undici"));
    return [await parse("<r/>").then(isLoaded), await parse(url).then(isLoaded)];
  };
  expect(await isolated(probe, await serve((_, response) => response.end("<r/>")))).toEqual([false, true]);
});

test("an error gives the status, and no secret", async () => {
  const origin = await serve((_, response) => response.writeHead(404).end());
  const error = await parse(`${origin.replace("//", "//user:secret@")}/a.xml?token=secret`).catch((error) => error);
  expect([error.code, error.message]).toEqual([
    "ERR_XML_HTTP",
    `The server answered 404 Not Found for ${origin}/a.xml`,
  ]);
});

test("a silent server meets the read timeout", async () => {
  const origin = await serve(() => {});
  await expect(parse(origin, { http: { readTimeout: 50, retries: 0 } })).rejects.toThrow("http.readTimeout");
});

test("a server that never shakes hands meets the connect timeout", async () => {
  const server = process.getBuiltinModule("node:net").createServer((socket) => socket.on("error", () => {}).resume());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const reading = parse(`https://127.0.0.1:${server.address().port}/`, { http: { connectTimeout: 50, retries: 0 } });
  await expect(reading).rejects.toThrow("http.connectTimeout");
  server.close();
});

test("break closes the connection", async () => {
  let closed;
  const origin = await serve((_, response) => {
    closed = once(response, "close");
    response.write("<r><a>1</a>");
  });
  for await (const _ of stream(origin, "a")) break;
  expect(await closed).toEqual([]);
});

test("a large body comes whole", async () => {
  const { origin, options } = await serveTls((_, response) => response.end(rows(100_000)));
  expect(await values(stream(new URL(origin), "a", options))).toEqual(counting(100_000));
});
