// The lines of `--rejects`, and their order.

import { isUtf8 } from "node:buffer";
import { XmlError } from "../base/errors.js";
import { hinted } from "../base/hints.js";
import { decodeUtf8 } from "../base/utf8.js";
import type { Shift } from "../scale/proof.js";
import type { Node } from "../tree/node.js";
import { withFlags } from "./flag-words.js";
import { harmless } from "./terminal.js";

/** A record that is set aside. Plain data: threads send it. */
export interface Reject {
  /** It may be null where there is only one document. */
  readonly source: string | null;
  readonly place: Pick<XmlError, "line" | "column" | "offset" | "path">;
  readonly code: string;
  readonly reason: string;
  readonly text: string;
  /** The bytes, if they are not UTF-8 and the text has lost some. */
  readonly base64?: string;
}

/** The codes of a well-formed record that gives no row. */
const CODES_OF_A_REFUSAL = ["ERR_XML_MAPPING", "ERR_XML_INVALID"];

export const isRefusal = (error: unknown): error is XmlError =>
  error instanceof XmlError && CODES_OF_A_REFUSAL.includes(error.code);

/** Ends a job that has no `--rejects`. */
export function stopAtRefusal(error: XmlError): never {
  throw new XmlError(error.code, hinted`${error}. --rejects FILE passes over this record`, error);
}

function rejectOf(error: XmlError, text: string): Reject {
  const { source, line, column, offset, path, code, reason } = withFlags(error);
  return { source, place: { line, column, offset, path }, code, reason, text };
}

export const refusedRecord = (error: XmlError, record: Node): Reject => rejectOf(error, record.toXml());

export function brokenRecord(error: XmlError, bytes: Uint8Array): Reject {
  const reject = rejectOf(error, decodeUtf8(bytes));
  return isUtf8(bytes) ? reject : { ...reject, base64: Buffer.from(bytes).toString("base64") };
}

export function shiftedPlace<Place extends Reject["place"]>(place: Place, shift: Shift): Place {
  const { line, column, offset } = place;
  return line === null || column === null || offset === null ? place : { ...place, ...shift({ offset, line, column }) };
}

export const shifted = (reject: Reject, shift: Shift): Reject => ({
  ...reject,
  place: shiftedPlace(reject.place, shift),
});

export const lineOf = (reject: Reject): string => `${harmless(JSON.stringify(reject))}\n`;

/** What a part has of one document, and the records that it refused there. */
export interface Stretch {
  /** Null where there is only one. */
  readonly source: string | null;
  readonly refused: Reject[];
}

const offsetOf = (reject: Reject): number => reject.place.offset ?? 0;

/** With threads, broken records are found ahead of the parts. They wait here for their turn among the refused ones. */
export class RejectQueue {
  private readonly broken: Reject[] = [];

  add(reject: Reject): void {
    this.broken.push(reject);
  }

  /** A part's rejects in document order. It begins at `from` in its first document, and ends at `to` in its last. */
  take(stretches: readonly Stretch[], from: number, to: number): Reject[] {
    const { broken } = this;
    const taken: Reject[] = [];
    let count = 0;
    for (const [index, { source, refused }] of stretches.entries()) {
      // Two documents may have one name, but offsets go back between them.
      let least = index === 0 ? from : 0;
      const takeBefore = (end: number) => {
        for (let next = broken[count]; next && (source === null || next.source === source); next = broken[++count]) {
          if (offsetOf(next) < least || offsetOf(next) >= end) return;
          least = offsetOf(next) + 1;
          taken.push(next);
        }
      };
      for (const reject of refused) {
        takeBefore(offsetOf(reject) + 1);
        taken.push(reject);
      }
      takeBefore(index === stretches.length - 1 ? to : Infinity);
    }
    broken.splice(0, count);
    return taken;
  }

  /** The skim has gone on past a fault that only a thread could meet. */
  keepFirst(count: number): void {
    this.broken.splice(count);
  }

  takeRest(): Reject[] {
    return this.broken.splice(0);
  }
}
