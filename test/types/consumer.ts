// Never run. .ci/types also compiles it against the packed package, as ESM and as CommonJS.
import XmlNodeStream, {
  type Checkpoint,
  type ConvertOptions,
  type EventHandlers,
  type HttpOptions,
  type InferOptions,
  infer,
  integer,
  type MappingOptions,
  mapping,
  type Node,
  type ObjectOptions,
  type Options,
  one,
  type RewriteOptions,
  type RouteOptions,
  type Selector,
  type SplitOptions,
  type StreamOptions,
  stream,
  type WriterOptions,
} from "xml-node-stream";
import type { EnqueueFileOptions, EnqueueOptions, PartWorkerOptions } from "xml-node-stream/bullmq";
import { type ParallelOptions, parallel } from "xml-node-stream/parallel";
import { type LoadOptions, loadSchema, type SchemaMappingOptions, type ValidateOptions } from "xml-node-stream/schema";

export async function job(from: Checkpoint | undefined): Promise<void> {
  const schema = await loadSchema("a.xsd");
  const Item = mapping("item", { count: one("@count", integer) });
  for await (const row of stream("a.xml", Item, { from, schema })) row.count.toFixed();
  parallel("a.xml", "item", "a.mjs", { from, schema });
  // @ts-expect-error A number is no source.
  await infer(1);
  // @ts-expect-error Nor is it here.
  await XmlNodeStream.infer(1);
}

/** The names of the options that cannot be `undefined`. */
type Refusing<Type> = {
  [Key in keyof Type]-?: Record<Key, undefined> extends Pick<Type, Key> ? never : Key;
}[keyof Type];
type None<Names extends never> = Names;

export type EveryOptionTakesUndefined = [
  None<Refusing<ConvertOptions>>,
  None<Refusing<EnqueueFileOptions>>,
  None<Refusing<EnqueueOptions>>,
  None<Refusing<EventHandlers>>,
  None<Refusing<HttpOptions>>,
  None<Refusing<InferOptions>>,
  None<Refusing<LoadOptions>>,
  None<Refusing<MappingOptions>>,
  None<Refusing<ObjectOptions>>,
  None<Refusing<ParallelOptions>>,
  None<Refusing<RewriteOptions>>,
  None<Refusing<RouteOptions>>,
  None<Refusing<SchemaMappingOptions>>,
  None<Refusing<SplitOptions>>,
  None<Refusing<StreamOptions>>,
  None<Refusing<ValidateOptions>>,
  None<Refusing<WriterOptions>>,
  None<Refusing<NonNullable<Options["limits"]>>>,
  None<Refusing<NonNullable<ConstructorParameters<typeof Selector>[1]>>>,
  None<Refusing<NonNullable<Parameters<typeof Node.fromJSON>[1]>>>,
  None<Refusing<Omit<PartWorkerOptions, keyof import("bullmq").WorkerOptions>>>,
];

export async function optionsOfEachEntryPoint(shared: Options): Promise<void> {
  await XmlNodeStream.parse("a.xml", shared);
  await XmlNodeStream.outline("a.xml", shared);
  await XmlNodeStream.rewrite("a.xml", "b.xml", {}, shared);
  parallel("a.xml", "a", "./a.mjs", shared);
  // @ts-expect-error: only entry points with records can pass over one.
  await XmlNodeStream.parse("a.xml", { onBroken() {} });
  // @ts-expect-error: a function cannot be sent to a thread.
  parallel("a.xml", "a", "./a.mjs", { onInvalid() {} });

  const cursor = XmlNodeStream.reader("a.xml", shared);
  while (await cursor.read()) {
    if (cursor.type === "start") cursor.node.attr("id");
    if (cursor.type === "instruction") cursor.target.concat(cursor.text);
  }
}

one("price", Number, { type: "fixed", scale: 2 }).value satisfies number;
one("at", (text) => (text ? new Date(text) : null), { type: "day" }).value satisfies Date | null;
// @ts-expect-error A string is no double.
one("price", String, { type: "double" });
// @ts-expect-error It needs a scale.
one("price", Number, { type: "fixed" });
