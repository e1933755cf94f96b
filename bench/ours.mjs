// The library doing a job of jobs.mjs. Its import is part of the time, as a peer's is.
import { rmSync } from "node:fs";

const library = () => import("xml-node-stream");

/** Takes a millisecond over each write. */
const slowDestination = () => new WritableStream({ write: () => new Promise((resolve) => setTimeout(resolve, 1)) });

function handle(node, fields, tally) {
  tally.records++;
  for (const field of fields) for (const value of node.select(field)) tally.add(value);
}

/** Everyday ways to read a record: a pattern, what is read of each match, and options. */
const READINGS = {
  descendants: ["book", (book) => book.select(".//category/text()").length],
  predicate: ["node", (place) => place.find("tag[@k='river']/@v")],
  filtered: ["book[price > 80]", (book) => book.attr("isbn")],
  namespaces: ["book", (book) => book.find("title/text()"), { namespaces: { "": "" } }],
  toObject: ["book", (book) => book.toObject()],
  toXml: ["book", (book) => book.toXml()],
};

export const ours = {
  async each(file, _job, tally, reading) {
    const [pattern, read, options] = READINGS[reading];
    for await (const node of (await library()).stream(file, pattern, options)) if (read(node)) tally.records++;
  },
  async rewriteAll(file, { record }, tally) {
    const edit = (node) => ++tally.records && node.setAttr("seen", "1");
    await (await library()).rewrite(file, `${file}.rewritten`, { [record]: edit });
    rmSync(`${file}.rewritten`);
  },
  async stream(file, { record, fields }, tally, backend) {
    for await (const node of (await library()).stream(file, record, { backend })) handle(node, fields, tally);
  },
  async mapping(file, { record, fields }, tally) {
    const { stream, mapping, many } = await library();
    const Row = mapping(record, Object.fromEntries(fields.map((field, index) => [`field${index}`, many(field)])));
    for await (const row of stream(file, Row)) {
      tally.records++;
      for (const key in row) for (const value of row[key]) tally.add(value);
    }
  },
  /** The fields of the job "prefixes". */
  async nested(file, _job, tally) {
    const { stream, mapping, many, one } = await library();
    const Header = mapping("o:header", { id: one("@o:id") });
    const Metadata = mapping("o:metadata", { title: one("d:title"), creators: many("d:creator") });
    const Row = mapping("/*/o:record", { header: one("o:header", Header), metadata: one("o:metadata", Metadata) });
    const namespaces = { o: "urn:example:oai", d: "urn:example:dc" };
    for await (const { header, metadata } of stream(file, Row, { namespaces })) {
      tally.records++;
      tally.add(header.id);
      tally.add(metadata.title);
      for (const creator of metadata.creators) tally.add(creator);
    }
  },
  async rewrite(file, { record }, tally) {
    const edit = (node) => ++tally.records % 10 === 0 && node.setAttr("seen", "yes");
    await (await library()).rewrite(file, slowDestination(), { [record]: edit });
  },
  async writer(file, { record }) {
    const { stream, writer } = await library();
    const out = writer(slowDestination());
    await out.start("copy");
    for await (const node of stream(file, record)) await out.node(node);
    await out.end();
    await out.close();
  },
  async split(file, { record }, tally) {
    for await (const _ of (await library()).split(file, record)) tally.records++;
  },
  async parallel(file, job, tally, argument) {
    const [workers, work, record = job.record] = argument.split(",");
    const { parallel } = await import("xml-node-stream/parallel");
    const options = { workers: Number(workers), data: { ...job, work } };
    for await (const part of parallel(file, record, new URL("part-job.mjs", import.meta.url), options)) {
      tally.records += part.records;
      tally.sum = (tally.sum + part.sum) % 1e9;
    }
  },
  async text(file, _job, tally) {
    await (await library()).route(file, { text: { text: (piece) => tally.add(piece) } });
  },
  async count(file, _job, tally, pattern) {
    for await (const _ of (await library()).stream(file, pattern)) tally.records++;
  },
  async parse(file, { record, fields }, tally) {
    const onNode = (node) => {
      if (node.path !== record) return;
      handle(node, fields, tally);
      node.release();
    };
    await (await library()).parse(file, onNode);
  },
};
