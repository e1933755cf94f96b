// The streaming parsers that we are measured beside, each doing a job of jobs.mjs.
import { execFileSync } from "node:child_process";
import { createReadStream } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const text = (file) => createReadStream(file, { encoding: "utf8" });

// The fastest way to use a bare SAX parser: a hand-written state machine that builds nothing.
function machine({ record, fields }, tally) {
  const state = () => ({ next: new Map(), attributes: [], text: false, record: false });
  const walk = (from, steps) =>
    steps.reduce((at, step) => at.next.get(step) ?? at.next.set(step, state()).get(step), from);
  const top = state();
  const dead = state();
  const start = walk(top, record.slice(1).split("/"));
  start.record = true;
  for (const field of fields) {
    const steps = field.split("/");
    const last = steps.pop();
    if (last === "text()") walk(start, steps).text = true;
    else walk(start, steps).attributes.push(last.slice(1));
  }
  const stack = [];
  let at = top;
  let buffer = "";
  return {
    open(tag) {
      stack.push(at);
      at = at.next.get(tag) ?? dead;
      if (at.text) buffer = "";
      return at.attributes;
    },
    wantsText: () => at.text,
    text(chunk) {
      if (at.text) buffer += chunk;
    },
    close() {
      if (at.text) tally.add(buffer.trim());
      if (at.record) tally.records++;
      at = stack.pop();
    },
  };
}

const read = (keys, attributes, tally) => {
  for (const key of keys) if (attributes[key] !== undefined) tally.add(attributes[key]);
};

export const peers = {
  async saxes(file, job, tally) {
    const m = machine(job, tally);
    const parser = new (require("saxes").SaxesParser)();
    parser.on("opentag", (tag) => read(m.open(tag.name), tag.attributes, tally));
    parser.on("text", m.text);
    parser.on("cdata", m.text);
    parser.on("closetag", m.close);
    for await (const chunk of text(file)) parser.write(chunk);
    parser.close();
  },
  // For scale: expat in C, only checking; the bytes read and nothing more; and unpacking alone.
  xmlwf: (file) => execFileSync("xmlwf", [file]),
  async read(file) {
    for await (const _ of createReadStream(file, { highWaterMark: 2 ** 20 }));
  },
  bunzip2: (file) => execFileSync("bzip2", ["-dc", file], { stdio: "ignore" }),
  async gunzip(file) {
    for await (const _ of createReadStream(file, { highWaterMark: 2 ** 20 }).pipe(
      require("node:zlib").createGunzip({ chunkSize: 2 ** 20 }),
    ));
  },
  // With no handlers at all.
  async bareSaxes(file) {
    const parser = new (require("saxes").SaxesParser)();
    for await (const chunk of text(file)) parser.write(chunk);
    parser.close();
  },
  async saxen(file, job, tally) {
    const m = machine(job, tally);
    const parser = new (require("saxen").Parser)();
    parser.on("openTag", (tag, attributesOf, decode) => {
      const keys = m.open(tag);
      if (keys.length === 0) return;
      const attributes = attributesOf();
      for (const key of keys) if (attributes[key] !== undefined) tally.add(decode(attributes[key]));
    });
    parser.on("text", (raw, decode) => m.wantsText() && m.text(decode(raw)));
    parser.on("cdata", m.text);
    parser.on("closeTag", m.close);
    for await (const chunk of text(file)) parser.write(chunk);
    parser.end();
  },
  async easysax(file, job, tally) {
    const m = machine(job, tally);
    const Parser = require("easysax");
    const decode = Parser.entityDecode;
    const parser = new Parser({ autoEntity: false });
    parser.on("startNode", (tag, attributesOf) => {
      const keys = m.open(tag);
      if (keys.length === 0) return;
      const attributes = attributesOf();
      for (const key of keys) if (attributes[key] !== undefined) tally.add(decode(attributes[key]));
    });
    parser.on("textNode", (raw) => m.wantsText() && m.text(decode(raw)));
    parser.on("cdata", m.text);
    parser.on("endNode", m.close);
    for await (const chunk of text(file)) parser.write(chunk);
    parser.end();
  },
  async htmlparser2(file, job, tally) {
    const m = machine(job, tally);
    const handlers = { onopentag: (tag, all) => read(m.open(tag), all, tally), ontext: m.text, onclosetag: m.close };
    const parser = new (require("htmlparser2").Parser)(handlers, { xmlMode: true });
    for await (const chunk of text(file)) parser.write(chunk);
    parser.end();
  },
};
