import type { Fault } from "../tape/validation.js";
import type { Frame } from "./frame.js";

/** Marks the records that hold each fault, among this element and its ancestors. One that is in no record is thrown. */
export function blame(faults: readonly Fault[], innermost: Frame<unknown>): void {
  const open: Frame<unknown>[] = [];
  for (let frame = innermost; frame.parent; frame = frame.parent) open.push(frame);
  open.reverse();
  for (const { error, depth } of faults) {
    const records = open.slice(0, depth).filter((frame) => frame.mayBeRecord);
    if (records.length === 0) throw error;
    for (const record of records) record.invalid ??= error;
  }
}
