// Which faults `onBroken` goes past, and in which elements.

import type { Frame } from "../match/frame.js";

export const CODES_OF_DAMAGE = ["ERR_XML_MALFORMED", "ERR_XML_ENTITY", "ERR_XML_ENCODING"];

export const isRecord = (frame: Frame<unknown>): boolean =>
  frame.mayBeRecord ||
  // Handlers that only wait for the end of an element make it a record too, unless it holds the others.
  (frame.matched.some(({ owner }) => owner.builds) && !frame.hasRecords && frame.parent?.parent !== null);

export function outermostRecord(innermost: Frame<unknown> | null): Frame<unknown> | null {
  let record: Frame<unknown> | null = null;
  for (let frame = innermost; frame?.stores; frame = frame.parent) if (isRecord(frame)) record = frame;
  return record;
}
