// Records that are set aside, and their lines in the output `rejects`.

import { isUtf8 } from "node:buffer";
import type { Output } from "../output/destination.js";
import type { Shift } from "../parallel/verify.js";
import type { Node } from "../tree/node.js";
import { XmlError } from "../util/errors.js";
import { escapeControls } from "../util/escape-controls.js";
import { decodeUtf8 } from "../util/utf8.js";
import type { PartialFile } from "./resume/partial-file.js";

export interface Reject {
  /** From a thread it comes as a plain copy. */
  readonly error: Omit<XmlError, "message">;
  readonly text: string;
  /** The bytes, if they are not UTF-8 and the text has lost some. */
  readonly base64?: string;
  /** A whole document has no text, since it may be of any length. */
  readonly document?: true;
}

export const invalidRecord = (error: XmlError, record: Node): Reject => ({ error, text: record.toXml() });

export const rejectedDocument = (error: XmlError): Reject => ({ error: { ...error }, text: "", document: true });

export function brokenRecord(error: XmlError, bytes: Uint8Array): Reject {
  const reject = { error, text: decodeUtf8(bytes) };
  return isUtf8(bytes) ? reject : { ...reject, base64: Buffer.from(bytes).toString("base64") };
}

/** Corrects the position of a reject that a thread has met after a guessed start. */
export function shifted(reject: Reject, shift: Shift): Reject {
  const { line, column, offset } = reject.error;
  if (line === null || column === null || offset === null) return reject;
  return { ...reject, error: { ...reject.error, ...shift({ offset, line, column }) } };
}

/** Writes the rejects of a job whose output is not committed. */
export async function keepRejects(rejects: Output, partial: PartialFile | null | undefined): Promise<void> {
  if (!partial) return rejects.commit();
  await rejects.flush();
  await partial.publishCopy();
}

/** `sourceName` is for an error that names no document. */
export function lineOf(
  { error, ...record }: Reject,
  sourceName: string,
  reasonOf?: (error: XmlError) => string,
): string {
  const { source, line, column, offset, path, code } = error;
  const reason = reasonOf
    ? reasonOf(error instanceof XmlError ? error : new XmlError(code, error, error))
    : error.reason;
  const json = { source: source ?? sourceName, place: { line, column, offset, path }, code, reason, ...record };
  return `${escapeControls(JSON.stringify(json))}\n`;
}
