import { badOption, type XmlError } from "../base/errors.js";
import { settingsOf } from "../options/settings.js";
import { RecordCursor } from "../read/record-cursor.js";
import { Records } from "../read/records.js";
import { readersOf } from "../read/row-readers.js";
import { STREAM_RULES } from "../read/stream.js";
import { type Origin, originOf } from "../source/source.js";
import { brokenOptions } from "./portable.js";
import type { Outcome, Task } from "./task.js";

function originIn(source: Task["source"]): Origin {
  if (source instanceof Uint8Array) return { kind: "excerpt", bytes: source };
  return Array.isArray(source) ? { kind: "excerpts", documents: source } : originOf(source);
}

export default async function work({
  module,
  source,
  name,
  passesBroken,
  pattern,
  options,
  part,
}: Task): Promise<Outcome> {
  const settings = settingsOf(options, STREAM_RULES);
  const records = new Records(
    new RecordCursor({ ...originIn(source), name }, readersOf(pattern), settings, {
      ...options,
      ...part,
      ...brokenOptions(passesBroken),
    }),
  );
  try {
    const { default: handle } = await import(module);
    if (typeof handle !== "function") throw badOption("The module's default export must be a function");
    return { result: await handle(records, part) };
  } catch (error) {
    if (!(error instanceof Error)) return { error, members: {} as XmlError };
    const members = Object.entries(error).filter(([, value]) => value !== Object(value));
    // A DOMException cannot be cloned.
    const clonable = error instanceof DOMException ? new Error(error.message) : error;
    return { error: clonable, members: { ...Object.fromEntries(members), name: error.name } as XmlError };
  } finally {
    await records.return();
  }
}
