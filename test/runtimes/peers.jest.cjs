const { once } = require("node:events");
const { createServer } = require("node:net");
const { join } = require("node:path");
const { parseSync } = require("xml-node-stream");
const { partWorker } = require("xml-node-stream/bullmq");
const { parallel } = require("xml-node-stream/parallel");
const { loadSchema } = require("xml-node-stream/schema");

const ROWS = join(__dirname, "../../fixtures/compressed/rows.gz");
const HANDLER = join(__dirname, "count-records.mjs");

test.each(["sax", "libxmljs2"])("the backend %s", (backend) => {
  expect(parseSync("<a>é</a>", { backend }).value).toBe("é");
  expect(() => parseSync("<a></b>", { backend })).toThrow(expect.objectContaining({ code: "ERR_XML_MALFORMED" }));
});

test("parallel", async () => {
  let total = 0;
  const { signal } = new AbortController();
  for await (const count of parallel(ROWS, "a", HANDLER, { workers: 1, bytes: 8000, signal })) total += count;
  expect(total).toBe(2000);
});

test("parallel under a schema", async () => {
  const schema = await loadSchema('<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="b"/></schema>');
  await expect(parallel(ROWS, "a", HANDLER, { workers: 1, schema }).next()).rejects.toMatchObject({
    code: "ERR_XML_INVALID",
  });
});

test("a worker's error keeps its members", async () => {
  const results = parallel(ROWS, "a", HANDLER, { workers: 1, data: { failWith: "E_OURS" } });
  await expect(results.next()).rejects.toMatchObject({ code: "E_OURS" });
});

test("partWorker loads BullMQ, which connects", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const connection = { host: "127.0.0.1", port: server.address().port, retryStrategy: () => null };
  server.on("connection", (socket) => socket.destroy());
  const connected = once(server, "connection");
  const worker = await partWorker("parts", async () => {}, { connection, autorun: false });
  worker.on("error", () => {});
  await connected;
  expect(worker.name).toBe("parts");
  await worker.close(true);
  server.close();
});
