// Which errors `onBroken` goes past, and in which elements.

import { XmlError } from "../../util/errors.js";
import { MIB } from "../../util/limits.js";
import type { Frame } from "../match/frame.js";

/** How far before and after an error we look for a record that has lost its start tag. */
export const NEARBY: number = MIB;

const RECOVERABLE_CODES = ["ERR_XML_MALFORMED", "ERR_XML_ENTITY", "ERR_XML_ENCODING"];

export type RecoverableError = XmlError & { readonly offset: number };

export const isRecoverable = (error: unknown): error is RecoverableError =>
  error instanceof XmlError && RECOVERABLE_CODES.includes(error.code) && error.offset !== null;

/** Handlers that only wait for the end of an element make it a record too, unless it holds the others. */
const isAwaited = (frame: Frame<unknown>): boolean =>
  frame.matched.some(({ owner }) => owner.builds) && !frame.hasRecords && frame.parent?.parent !== null;

export function outermostRecord(innermost: Frame<unknown>): Frame<unknown> | null {
  let record: Frame<unknown> | null = null;
  for (let frame: Frame<unknown> | null = innermost; frame?.stores; frame = frame.parent)
    if (frame.mayBeRecord || (isAwaited(frame) && !record?.mayBeRecord)) record = frame;
  return record;
}
