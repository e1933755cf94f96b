// Compiled against the built declarations, and never run.
import { expectTypeOf } from "vitest";
import { convert, type Node, type Records, stream, type XmlError } from "xml-node-stream";
import { partWorker } from "xml-node-stream/bullmq";
import { parallel } from "xml-node-stream/parallel";
import { doctype, loadSchema, type Schema, validate } from "xml-node-stream/schema";

const loading = loadSchema(["a.xsd", new URL("file:///b.xsd")], { locate: (_, namespace) => namespace && "c.xsd" });
expectTypeOf(loading).toEqualTypeOf<Promise<Schema>>();
const schema = await loading;

expectTypeOf(await validate("a.xml", schema, { maxErrors: 1 })).toEqualTypeOf<XmlError[]>();
expectTypeOf(stream("a.xml", "a", { schema, identityConstraints: false })).toEqualTypeOf<Records<Node>>();
expectTypeOf(stream("a.xml", schema.mapping("a"))).toEqualTypeOf<Records<Record<string, unknown>>>();
convert("a.xml", "a.csv", { schema });
parallel("a.xml", "a", "a.mjs", { schema });
partWorker("parts", async () => {}, {
  connection: {},
  onInvalid: (error, record, job) => [error.line, record.name, job.data.index],
});

// @ts-expect-error A schema must be loaded first.
stream("a.xml", "a", { schema: "a.xsd" });
// @ts-expect-error And awaited.
stream("a.xml", "a", { schema: loading });
// @ts-expect-error A plain object is not a schema.
stream("a.xml", "a", { schema: { language: "xsd" } });

stream("a.xml", "a", { schema: doctype });
stream("a.xml", "a", { schema: Object.freeze(schema) });
