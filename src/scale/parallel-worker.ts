import { workerData } from "node:worker_threads";
import { badOption, type XmlError } from "../base/errors.js";
import type { Options } from "../options/options.js";
import { settingsOf } from "../options/settings.js";
import { RecordCursor } from "../read/record-cursor.js";
import { Records } from "../read/records.js";
import { readersOf } from "../read/row-readers.js";
import { STREAM_RULES } from "../read/stream.js";
import { type Origin, originOf } from "../source/source.js";
import { brokenOptions, schemaFrom } from "./portable.js";
import type { Outcome, Task } from "./task.js";

function originIn(source: Task["source"]): Origin {
  if (source instanceof Uint8Array) return { kind: "excerpt", bytes: source };
  return Array.isArray(source) ? { kind: "excerpts", documents: source } : originOf(source);
}

/** A thread serves one call of `parallel`, and so one schema. */
let schema: Options["schema"];

export default async function work({
  module,
  source,
  name,
  passesBroken,
  pattern,
  options,
  part,
}: Task): Promise<Outcome> {
  let records: Records<unknown> | undefined;
  try {
    const { default: handle, onInvalid } = await import(module);
    if (typeof handle !== "function") throw badOption("The module's default export must be a function");
    if (options.schema) schema ??= options.schema === "doctype" ? "doctype" : await schemaFrom(workerData);
    const reading = { ...options, schema };
    records = new Records(
      new RecordCursor({ ...originIn(source), name }, readersOf(pattern), settingsOf(reading, STREAM_RULES), {
        ...reading,
        ...part,
        ...brokenOptions(passesBroken, () => part.brokenCount++),
        onInvalid: onInvalid && ((error, record) => onInvalid(error, record, part)),
      }),
    );
    return { result: await handle(records, part) };
  } catch (error) {
    if (!(error instanceof Error)) return { error, members: {} as XmlError };
    const members = Object.entries(error).filter(([, value]) => value !== Object(value));
    // A DOMException cannot be cloned.
    const clonable = error instanceof DOMException ? new Error(error.message) : error;
    return { error: clonable, members: { ...Object.fromEntries(members), name: error.name } as XmlError };
  } finally {
    await records?.return();
  }
}
