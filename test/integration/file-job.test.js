import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { Job, Queue } from "bullmq";
import { expect, onTestFinished, test, vi } from "vitest";
import { stream } from "../../src/index.ts";
import { enqueueFile, partWorker } from "../../src/parallel/bullmq.ts";
import { loadSchema } from "../../src/schema/index.ts";
import { collect, counting, rows, temporaryFile, temporaryFolder, values } from "../support/helpers.js";
import { serve } from "../support/servers.js";
import { startRedis } from "./services.js";

const COUNT = 3000;
const record = (value) => `<a note="${"é".repeat(500)}">${value}</a>\n`;
const feed = (each = record) => `<r>${counting(COUNT).map(each).join("")}</r>`;
const FEED = feed();
const ALL = counting(COUNT);

/** `read` gives the file's job once it has ended, and what the handler returned meanwhile, in the parts' order. */
async function setUp(handle = values, options = {}, queueOptions = {}) {
  const connection = await startRedis();
  const queue = new Queue("q", { connection, prefix: "own", ...queueOptions });
  const worker = await partWorker("q", handle, { connection, prefix: "own", ...options });
  onTestFinished(() => Promise.all([worker.close(true), queue.close()]));
  const [done, errors] = [[], []];
  worker.on("completed", (job, result) => done.push({ job, result }));
  worker.on("error", (error) => errors.push(error));
  const ended = new Map();
  worker.on("completed", (job, ids) => ended.set(job.id, { ids }));
  worker.on("failed", (job, error) => job.finishedOn && ended.set(job.id, { error }));
  async function outcomeOf({ id }) {
    await expect.poll(() => ended.has(id), { timeout: 50_000 }).toBe(true);
    const outcome = ended.get(id);
    ended.delete(id);
    const jobs = done.splice(0);
    const parts = jobs.filter(({ job }) => job.name === "part").sort((a, b) => a.job.data.index - b.job.data.index);
    const ranges = jobs.filter(({ job }) => job.name === "range").map(({ result }) => result);
    expect(errors).toEqual([]);
    return { ...outcome, ranges, parts: parts.map(({ job }) => job), results: parts.flatMap(({ result }) => result) };
  }
  const enqueue = (source, more) => enqueueFile(queue, source, "a", { bytes: 300_000, job: { attempts: 1 }, ...more });
  const read = async (source, more) => outcomeOf(await enqueue(source, more));
  return { queue, worker, enqueue, outcomeOf, read };
}

const described = (records) =>
  collect(records, (a) => [a.value, a.position, a.parent.attr("n"), a.find("/r/h")?.value]);

test.each([
  ["flat records", FEED, {}],
  ["records in comments", feed((n) => `<!--${"<a>no</a>".repeat(100)}-->${record(n)}`), {}],
  ["groups", feed((n) => `<g n="${n}">${record(n)}<a/></g>`), {}],
  ["a kept header", FEED.replace("<r>", "<r><h>kept</h>"), { keep: "h" }],
  ["a long end without records", FEED.replace("</r>", `${"<b/>".repeat(300_000)}</r>`), {}],
  ["an entity of the `dtd` option", feed((n) => record(`&e;${n}`)), { dtd: { xml: '<!ENTITY e "é">' } }],
])("the parts equal one pass, with %s", async (_, xml, options) => {
  const { read } = await setUp(described);
  const path = temporaryFile(xml);
  const { ids, parts, ranges, results } = await read(path, options);
  expect(results).toEqual(await described(stream(path, "a", options)));
  expect([ids, ranges.length > 5]).toEqual([parts.map(({ id }) => id), true]);
});

test("what cannot be guessed is skimmed whole", async () => {
  const { read, queue, outcomeOf } = await setUp();
  const files = temporaryFolder();
  for (const name of "ab") writeFileSync(`${files}/${name}.xml`, FEED);
  expect(await read(temporaryFile(gzipSync(FEED)))).toMatchObject({ ranges: [], results: ALL });
  expect(await read({ files })).toMatchObject({ ranges: [], results: [...ALL, ...ALL] });
  const nested = `<!DOCTYPE r [<!ENTITY a "1"><!ENTITY b "&a;&a;">]>${FEED}`;
  expect(await read(temporaryFile(nested))).toMatchObject({ ranges: [], results: ALL });
  expect(await read(temporaryFile(rows(3)))).toMatchObject({ ranges: [], results: counting(3) });
  expect(await read(temporaryFile("<r/>"))).toMatchObject({ ids: [expect.any(String)], results: [] });
  const job = await enqueueFile(queue, temporaryFile(FEED), "a[position() > 1]", { bytes: 300_000 });
  expect(await outcomeOf(job)).toMatchObject({ ranges: [], results: ALL.slice(1) });
});

test("`from` and `to` bound the records", async () => {
  const { read } = await setUp();
  const path = temporaryFile(FEED);
  const records = stream(path, "a");
  await records.next();
  const place = records.checkpoint();
  await records.return();
  expect((await read(path, { from: place })).results).toEqual(ALL.slice(1));
  expect((await read(path, { to: place })).results).toEqual(["0"]);
});

test("a schema reaches every kind of job", async () => {
  const refused = [];
  const { read } = await setUp(values, { onInvalid: (_, a) => refused.push(a.value) });
  const schema = await loadSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType>
    <sequence><element name="a" type="int" maxOccurs="unbounded"/></sequence></complexType></element></schema>`);
  const xml = feed((n) => `<a>${n === "2000" ? "x" : n}</a>${" ".repeat(1000)}`);
  const { results } = await read(temporaryFile(xml), { schema });
  expect([results, refused]).toEqual([ALL.toSpliced(2000, 1), ["x"]]);
});

test.each([10, 2000])("a fault in record %i fails the file, after the records before it", async (count) => {
  const { read } = await setUp();
  const path = temporaryFile(FEED.replace(`>${count}</a>`, "></b>"));
  const { code, message } = await values(stream(path, "a")).catch((error) => error);
  const { error, results } = await read(path);
  expect([error.code, error.message, results]).toEqual([code, message, counting(count)]);
});

test("enqueuing again reads only what has changed, unless the run is another", async () => {
  const { read } = await setUp();
  const path = temporaryFile(FEED);
  const { ids } = await read(path);
  expect(await read(path)).toMatchObject({ ids, results: [] });
  writeFileSync(path, FEED.replace(">2000<", ">xxxx<"));
  const { parts, results } = await read(path);
  expect([parts.length, results.includes("xxxx")]).toEqual([1, true]);
  expect((await read(path, { run: "next" })).results).toHaveLength(COUNT);
});

test.each([
  ["enqueuing again", {}],
  ["retry", {}],
  ["retry", { removeOnFail: { count: 1 }, removeOnComplete: true }],
])("a part that fails for good fails the file, and %s reads only that, with %j", async (way, defaultJobOptions) => {
  let isFailing = true;
  const handle = (records, job) => (isFailing && job.data.index === 3 ? Promise.reject(Error("No")) : values(records));
  const { enqueue, outcomeOf } = await setUp(handle, {}, { defaultJobOptions });
  const path = temporaryFile(FEED);
  const job = await enqueue(path);
  const first = await outcomeOf(job);
  expect(first.error.message).toMatch(/^1 of \d+ parts failed. Part 3: No$/);
  isFailing = false;
  const second = await outcomeOf(way === "retry" ? await job.retry().then(() => job) : await enqueue(path));
  expect([second.error, [...first.results, ...second.results].sort((a, b) => a - b)]).toEqual([undefined, ALL]);
});

test("a part that is removed fails the file", async () => {
  const { queue, read } = await setUp(async (_, job) => {
    if (job.data.index === 0) await (await queue.getWaiting()).at(-1).remove();
  });
  expect((await read(temporaryFile(FEED))).error.message).toMatch(/^1 of .* Its job was removed$/);
});

test("of two jobs for one file at once, one is refused", async () => {
  const { queue, enqueue, outcomeOf } = await setUp();
  const path = temporaryFile(FEED);
  await queue.pause();
  const jobs = [await enqueue(path), await enqueue(path)];
  await queue.resume();
  const [first, second] = [await outcomeOf(jobs[0]), await outcomeOf(jobs[1])];
  expect([first.results, first.error, second.results]).toEqual([ALL, undefined, []]);
  expect(second.error.message).toMatch("already in the queue");
});

test("a file that changes between two steps is refused", async () => {
  const { worker, read } = await setUp();
  const path = temporaryFile(FEED);
  worker.once("completed", () => writeFileSync(path, FEED.replace(">2000<", ">xxxx<")));
  expect(await read(path)).toMatchObject({ error: { code: "ERR_XML_CHECKPOINT" }, parts: [] });
});

/** Makes the `count`th call of the method fail, after it has had its effect. */
function failAfter(target, method, count, meanwhile = () => {}) {
  const original = target[method];
  const spy = vi.spyOn(target, method).mockImplementation(async function (...given) {
    const result = await original.apply(this, given);
    if (spy.mock.calls.length !== count) return result;
    meanwhile();
    throw new Error("The connection was lost");
  });
  onTestFinished(() => spy.mockRestore());
}

const AGAIN = { job: { attempts: 2, backoff: 300, removeOnComplete: true } };

test.each([
  ["addBulk", 1, Queue],
  ["add", 5, Queue],
  ["updateData", 1, Job],
  ["updateData", 2, Job],
])("a step that breaks off at %s %i is taken up again, and no part runs twice", async (method, count, type) => {
  const { read } = await setUp();
  failAfter(type.prototype, method, count);
  expect(await read(temporaryFile(FEED), AGAIN)).toMatchObject({ ids: expect.any(Array), results: ALL });
});

test("a whole skim that is taken up again refuses a file that has changed", async () => {
  const { read } = await setUp();
  const path = temporaryFile(gzipSync(FEED));
  failAfter(Queue.prototype, "add", 4, () => writeFileSync(path, gzipSync(FEED.replace(">1<", ">xxxx<"))));
  const { error, results } = await read(path, AGAIN);
  expect([error.code, results.includes("xxxx")]).toEqual(["ERR_XML_CHECKPOINT", false]);
});

test("ranges whose jobs fail give the same parts", async () => {
  const bytes = Buffer.from(FEED);
  let isFailing = false;
  const url = await serve((request, response) => {
    const start = Number(/\d+/.exec(request.headers.range)?.[0] ?? 0);
    const range = start > 0 && { "content-range": `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
    const headers = { etag: '"1"', "accept-ranges": "bytes", "content-length": bytes.length - start, ...range };
    if (isFailing) response.writeHead(403).end();
    else response.writeHead(range ? 206 : 200, headers).end(bytes.subarray(start));
  });
  const { worker, read } = await setUp();
  const { ids } = await read(url);
  worker.on("active", (job) => {
    isFailing = job.name === "range";
  });
  expect(await read(url)).toMatchObject({ ids, ranges: [], results: [] });
});

test("a skim of many small files keeps its lock", async () => {
  const { read, worker } = await setUp(async () => [], { lockDuration: 1000, stalledInterval: 300 });
  const stalled = [];
  worker.on("stalled", (id) => stalled.push(id));
  const path = temporaryFile(rows(4000));
  const { error } = await read({ files: Array(600).fill(path) }, { bytes: 1e9 });
  expect([error, stalled]).toEqual([undefined, []]);
});

test("more ranges than are added at once", async () => {
  const count = (records) => collect(records, () => 1).then(({ length }) => length);
  const { read } = await setUp(count, { concurrency: 4 });
  const path = temporaryFile(`<r>${`<a>${"x".repeat(4000)}</a>`.repeat(4000)}</r>`);
  const { ids, ranges, results } = await read(path, { bytes: 65_536 });
  expect([ranges.length > 200, ids.length, results.reduce((a, b) => a + b)]).toEqual([true, results.length, 4000]);
});

test("what cannot reach a worker is refused at once, and the `dtd` is read at once", async () => {
  const { queue, enqueue } = await setUp();
  await queue.pause();
  const callbacks = ["onBroken", "onWarning", "onProgress", "onInvalid"].map((name) => ({ [name]() {} }));
  for (const options of [...callbacks, { http: {} }, { bytes: 0 }, { job: { jobId: "a" } }, { unknown: 1 }])
    await expect(enqueue("none.xml", options)).rejects.toMatchObject({ code: "ERR_XML_OPTION" });
  await expect(enqueue("<r/>")).rejects.toMatchObject({ code: "ERR_XML_OPTION" });
  const dtd = temporaryFile('<!ENTITY e "1">', "a.dtd");
  expect((await enqueue("none.xml", { dtd })).data.task.options.dtd).toEqual({ xml: readFileSync(dtd, "utf8") });
});
