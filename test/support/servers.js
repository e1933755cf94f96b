import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { generate } from "selfsigned";
import { Agent } from "undici";
import { onTestFinished } from "vitest";

async function listen(server, scheme) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `${scheme}://127.0.0.1:${server.address().port}`;
}

/** A server on loopback for the length of one test. Gives its origin. */
export function serve(handler, onConnect) {
  const server = http.createServer(handler);
  if (onConnect) server.on("connect", onConnect);
  return listen(server, "http");
}

let keys;

export async function serveTls(handler) {
  const extensions = [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }];
  keys ??= await generate([{ name: "commonName", value: "127.0.0.1" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions,
  });
  const origin = await listen(https.createServer({ key: keys.private, cert: keys.cert }, handler), "https");
  const dispatcher = new Agent({ connect: { ca: keys.cert } });
  onTestFinished(() => dispatcher.destroy());
  return { origin, certificate: keys.cert, options: { http: { dispatcher } } };
}

/** Serves the bytes with ranges, and notes where each request began. */
export async function serveRanges(bytes, headers = { etag: '"1"', "accept-ranges": "bytes" }) {
  const starts = [];
  const origin = await serve((request, response) => {
    const start = Number(/\d+/.exec(request.headers.range)?.[0] ?? 0);
    const range = request.headers.range && { "content-range": `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
    starts.push(start);
    response
      .writeHead(range ? 206 : 200, { ...headers, ...range, "content-length": bytes.length - start })
      .end(bytes.subarray(start));
  });
  return { origin, starts };
}
