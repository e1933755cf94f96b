import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { Queue } from "bullmq";
import { expect, onTestFinished, test } from "vitest";
import { enqueueParts, partWorker } from "../../src/parallel/bullmq.ts";
import { loadSchema } from "../../src/schema/index.ts";
import { collect, counting, rows, temporaryFile, temporaryFolder, values } from "../support/helpers.js";
import { serve } from "../support/servers.js";
import { startRedis } from "./services.js";

/** A queue whose worker runs only during `work`, which gives what its handler returned in that time. */
async function setUp(handle = values, options = {}) {
  const connection = await startRedis();
  const queue = new Queue("q", { connection });
  await queue.pause();
  const worker = await partWorker("q", handle, { connection, ...options });
  onTestFinished(() => Promise.all([worker.close(true), queue.close()]));
  const [results, errors] = [[], []];
  worker.on("completed", (_, result) => results.push(result));
  worker.on("failed", (_, error) => errors.push(error));
  worker.on("error", (error) => errors.push(error));
  async function work() {
    await queue.resume();
    await expect.poll(() => queue.getJobCountByTypes("waiting", "active", "delayed"), { timeout: 30_000 }).toBe(0);
    await queue.pause();
    return results.splice(0).flat();
  }
  const enqueue = (source, more) => enqueueParts(queue, source, "a", { bytes: 50_000, job: { attempts: 1 }, ...more });
  const read = (source, more) => enqueue(source, more).then(() => work());
  return { queue, worker, errors, work, enqueue, read };
}

/** No header tells one version from another. */
const serveBody = (bodyFor) =>
  serve((request, response) => {
    const body = bodyFor(request.url);
    response.writeHead(body ? 200 : 403, { "content-length": body?.length ?? 0 }).end(body);
  });

const FEED = rows(20_000);
const changed = (value) => FEED.replace(`<a>${value}<`, `<a>${"x".repeat(String(value).length)}<`);

test.each([0, 10_000, 19_999])("only the part with a change in record %i runs again", async (value) => {
  const { read } = await setUp();
  const path = temporaryFile(gzipSync(FEED));
  expect(await read(path)).toEqual(counting(20_000));
  writeFileSync(path, FEED);
  expect(await read(path)).toEqual([]);
  writeFileSync(path, changed(value));
  const again = await read(path);
  expect([again.filter((text) => text[0] === "x").length, again.length < 5000]).toEqual([1, true]);
});

test("parts cross documents, and workers pass over what `onBroken` has had", async () => {
  const { read, errors } = await setUp();
  const files = temporaryFolder();
  for (const name of ["a", "b", "d"]) writeFileSync(`${files}/${name}.xml`, rows(name === "b" ? 20_000 : 3000));
  writeFileSync(`${files}/c.xml.gz`, gzipSync("<r><a><b></a><a>sound</a></r>"));
  const broken = [];
  const onBroken = (error) => broken.push(error.source);
  expect(await read({ files }, { onBroken })).toEqual([
    ...counting(3000),
    ...counting(20_000),
    "sound",
    ...counting(3000),
  ]);
  expect([broken, errors]).toEqual([[`${files}/c.xml.gz`], []]);
  expect(await read({ files }, { onBroken })).toEqual([]);
});

test("a named run, and another query, read everything; a new signature does not", async () => {
  const { read } = await setUp();
  const url = await serveBody(() => FEED);
  const counts = [];
  for (const [query, run] of [
    ["shop=1&sig=a"],
    ["X-Amz-Date=2&X-Amz-Signature=b&shop=1&se=3"],
    ["shop=2"],
    ["shop=2", "monday"],
    ["shop=2", "monday"],
    ["shop=2", "tuesday"],
  ])
    counts.push((await read(`${url}/?${query}`, { run })).length);
  expect(counts).toEqual([20_000, 0, 20_000, 20_000, 0, 20_000]);
  await expect(read(url, { run: 1 })).rejects.toMatchObject({ code: "ERR_XML_OPTION" });
});

test("ancestors, kept elements, DTDs and options count in every id", async () => {
  const { enqueue } = await setUp();
  const [path, dtd] = [temporaryFile(""), temporaryFile("", "a.dtd")];
  const ids = [];
  for (const changes of [{}, { root: 2 }, { header: 2 }, { entity: 2 }, { fallback: 2 }, { whitespace: "preserve" }]) {
    const { root = 1, header = 1, entity = 1, fallback = 1, whitespace } = changes;
    writeFileSync(dtd, `<!ATTLIST a n CDATA "${fallback}">`);
    writeFileSync(path, FEED.replace("<r>", `<!DOCTYPE r [<!ENTITY e "${entity}">]><r v="${root}"><h>${header}</h>`));
    ids.push(...(await enqueue(path, { keep: "h", dtd, whitespace })));
  }
  expect([ids.length, new Set(ids).size]).toEqual([30, 30]);
});

test("a fresh URL revives failed parts and reaches waiting and delayed ones, and finished ones stay", async () => {
  let signature = "old";
  const url = await serveBody((path) => (path.endsWith(signature) ? FEED : undefined));
  const { queue, enqueue, work } = await setUp((records, job) => {
    if (job.data.index === 2) signature = "new";
    return values(records);
  });
  const ids = await enqueue(`${url}/?sig=old`);
  const first = await work();
  expect(await queue.getJobCounts("completed", "failed")).toEqual({ completed: 2, failed: 3 });
  await (await queue.getJob(ids[3])).retry();
  const last = await queue.getJob(ids[4]);
  await last.remove();
  await queue.add("part", last.data, { jobId: last.id, delay: 3_600_000 });

  expect(await enqueue(`${url}/?sig=new`)).toEqual(ids);
  await queue.promoteJobs();
  expect([...first, ...(await work())].sort((a, b) => a - b)).toEqual(counting(20_000));
});

test("a download that breaks leaves no short part to overlap the whole one", async () => {
  let isBroken = true;
  const url = await serve((_, response) => {
    response.writeHead(200, { "content-length": FEED.length });
    if (isBroken) response.write(FEED.slice(0, 130_000), () => response.socket.end());
    else response.end(FEED);
  });
  const { enqueue, read } = await setUp();
  await expect(enqueue(url, { http: { retries: 0 } })).rejects.toMatchObject({ code: "ERR_XML_HTTP" });
  isBroken = false;
  expect(await read(url)).toEqual(counting(20_000));
});

test.each([
  ["flat", FEED.replace("<a>15000", "<a>15000</b>"), 15_000],
  ["nested", "<r><a>0</a><a><a>1</a><a>2</a></b></r>", 3],
])("the %s records before a fault in the document are enqueued", async (_, xml, count) => {
  const { enqueue, work } = await setUp();
  await expect(enqueue(temporaryFile(xml))).rejects.toMatchObject({ name: "XmlError" });
  expect(await work()).toEqual(counting(count));
});

test("parts around a long stretch without records are hashed rightly", async () => {
  const { read, errors } = await setUp();
  const gap = `<b>${"y".repeat(1000)}</b>`.repeat(18_000);
  const path = temporaryFile(`<r><a>0</a>${gap}<a>1</a><a>2</a>${gap}</r>`);
  expect([await read(path, { bytes: 1 }), errors]).toEqual([counting(3), []]);
});

const HANDLERS = {
  "reads all": values,
  "reads batches": (records) => collect(records.batches(100), (batch) => batch.length),
  "hides the error": (records) => values(records).catch(() => []),
  "stops early": async (records) => (await records.next()).value.value,
};

test.each(Object.keys(HANDLERS))("a part whose bytes have changed fails, when its handler %s", async (name) => {
  let body = rows(60_000);
  const url = await serveBody(() => body);
  const { queue, enqueue, work, errors } = await setUp(HANDLERS[name]);
  await enqueue(url, { bytes: 300_000 });
  body = body.replace(">10000<", ">xxxxx<").replace(">59000<", ">xxxxx<");
  await work();
  expect(await queue.getJobCounts("completed", "failed")).toEqual({ completed: 1, failed: 2 });
  expect(errors.map(({ code }) => code)).toEqual(["ERR_XML_CHECKPOINT", "ERR_XML_CHECKPOINT"]);
});

const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

test("a handler that never waits keeps its lock", async () => {
  const handle = (records) => collect(records, ({ value }) => block(100) && value);
  const { read, errors } = await setUp(handle, { lockDuration: 2000, stalledInterval: 500 });
  expect([await read(temporaryFile(rows(40))), errors]).toEqual([counting(40), []]);
});

test("cancelJob stops a handler that never waits, for good", async () => {
  let seen = 0;
  const { queue, worker, read, errors } = await setUp((records, job) => {
    return collect(records, () => {
      if (seen++ === 0) setImmediate(() => worker.cancelJob(job.id, "enough"));
      block(5);
    });
  });
  await read(temporaryFile(rows(1000)), { job: { attempts: 3 } });
  expect(seen).toBeLessThan(100);
  expect([errors.map(({ message }) => message), await queue.getFailedCount()]).toEqual([
    ["The job was cancelled: enough"],
    1,
  ]);
});

test("jobs that the first release queued are processed", async () => {
  const path = temporaryFile(rows(300).replace("<r>", '<!DOCTYPE r [<!ENTITY e "kept">]><r><h>&e;</h>'));
  const { queue, work } = await setUp((records) => collect(records, (a) => `${a.find("../h/text()")} ${a.value}`));
  for (const { name, data, opts } of JSON.parse(readFileSync("fixtures/released/jobs.json", "utf8")))
    await queue.add(name, { ...data, source: { path } }, opts);
  expect(await work()).toEqual(counting(300).map((value) => `kept ${value}`));
});

const numbersOf = (type, note = "") =>
  loadSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema"><!--${note}--><element name="r"><complexType><sequence>
    <element name="a" type="${type}" maxOccurs="unbounded"/></sequence></complexType></element></schema>`);

test("a job holds its schema, compressed, and another schema makes other jobs", async () => {
  const refused = [];
  const onInvalid = (_, record, job) => refused.push([record.value, job.data.pattern]);
  const { read, enqueue, queue, errors } = await setUp(values, { onInvalid });
  const path = temporaryFile(changed(10_000));
  const schema = await numbersOf("int", "A long note. ".repeat(100_000));
  expect(await read(path)).toHaveLength(20_000);
  expect([(await read(path, { schema })).length, refused]).toEqual([19_999, [["xxxxx", "a"]]]);
  expect(await read(path, { schema })).toEqual([]);
  expect(await read(path, { schema: await numbersOf("string") })).toHaveLength(20_000);
  const [id] = await enqueue(path, { schema });
  expect([JSON.stringify((await queue.getJob(id)).data).length < 5000, errors]).toEqual([true, []]);
  await expect(enqueue(path, { schema, onInvalid })).rejects.toThrow("partWorker");
});

test("a job is checked by its document's DOCTYPE", async () => {
  const refused = [];
  const { read } = await setUp(values, { onInvalid: (error) => refused.push(error.path) });
  const subset = "<!ELEMENT r (a*)><!ELEMENT a (#PCDATA)>";
  const path = temporaryFile(`<!DOCTYPE r [${subset}]>${changed(10_000).replace("<a>19000", '<a k="">19000')}`);
  expect([(await read(path, { schema: "doctype" })).length, refused]).toEqual([19_999, ["/r/a"]]);
});

test("without onInvalid an invalid record fails its job, as an error after the last does", async () => {
  const { read, errors } = await setUp();
  await read(temporaryFile(changed(0).replace("</r>", "<b/></r>")), { schema: await numbersOf("int") });
  expect(errors.map(({ reason }) => /"[xb]"/.exec(reason)[0])).toEqual(['"x"', '"b"']);
});
