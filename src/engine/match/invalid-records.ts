import type { ValidationError } from "../../backends/tape/validation.js";
import type { XmlError } from "../../util/errors.js";
import type { Frame } from "./frame.js";

/** Marks the records that hold each error, among this element and its ancestors. Gives the first that is in no record. */
export function markInvalidRecords(errors: readonly ValidationError[], innermost: Frame<unknown>): XmlError | null {
  const open: Frame<unknown>[] = [];
  for (let frame = innermost; frame.parent; frame = frame.parent) open.push(frame);
  open.reverse();
  for (const { error, depth } of errors) {
    const records = open.slice(0, depth).filter((frame) => frame.mayBeRecord);
    if (records.length === 0) return error;
    for (const record of records) record.invalid ??= error;
  }
  return null;
}
