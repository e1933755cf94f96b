// What each thread of `--jobs` does with a part.

import { XmlError } from "../base/errors.js";
import { printDirectly } from "../convert/direct.js";
import type { Format } from "../convert/format.js";
import { INTERCEPTED } from "../read/record-cursor.js";
import type { Records } from "../read/records.js";
import type { PartInfo } from "../scale/task.js";
import type { Node } from "../tree/node.js";
import { ByteBuffer } from "./byte-buffer.js";
import { lend } from "./lending.js";
import { isRefusal, refusedRecord, type Stretch, stopAtRefusal } from "./rejects.js";

export interface PartData<Recipe> {
  /** What the command's worker makes its format from. */
  readonly recipe: Recipe;
  readonly takesRejects: boolean;
}

export interface FormattedPart<Findings> {
  /** They are lent. */
  readonly bytes: Uint8Array;
  readonly count: number;
  /** Those of a format with a `relay`, in the place of bytes. */
  readonly rows: unknown[];
  readonly findings: Findings;
  /** Only with `--rejects`. */
  readonly stretches: Stretch[];
  /** It is given rather than thrown, so that all records before it are still printed. */
  readonly fault: XmlError | null;
  /** The broken records that it passed over. */
  readonly brokenCount: number;
}

/** A thread formats one part at a time. */
const output = new ByteBuffer();
const refusers = new WeakMap<PartInfo, (error: XmlError, record: Node) => void>();

/** A worker's module exports this. */
export const onInvalid = (error: XmlError, record: Node, part: PartInfo): void => refusers.get(part)?.(error, record);

/** Grows by one with each document that the records come to, even one that has none. */
function stretchesOf(records: Records<Node>): Stretch[] {
  const stretches: Stretch[] = [];
  if (!records.hasManyDocuments) return [{ source: null, refused: [] }];
  records.listen({
    onChunk() {},
    onDeclaration() {},
    onDocument: (source) => stretches.push({ source, refused: [] }),
  });
  return stretches;
}

export async function formatPart<Findings>(
  records: Records<Node>,
  part: PartInfo,
  format: Format<Findings>,
  findings: Findings,
): Promise<FormattedPart<Findings>> {
  const { takesRejects } = part.data as PartData<unknown>;
  const stretches = takesRejects ? stretchesOf(records) : [];
  const refuse = (error: XmlError, record: Node) => {
    if (!takesRejects) stopAtRefusal(error);
    const { source, refused } = stretches.at(-1) as Stretch;
    refused.push({ ...refusedRecord(error, record), source });
  };
  refusers.set(part, refuse);
  const takePrinted = printDirectly(records, format.direct, findings);
  format.watch?.(records, findings);
  const rows: unknown[] = [];
  output.keepLast(0);
  let count = 0;
  const addPrinted = () => {
    const printed = takePrinted();
    if (!printed) return;
    output.add(printed.bytes);
    count += printed.count;
  };
  let fault: XmlError | null = null;
  try {
    for await (const record of records as Records<Node | typeof INTERCEPTED>) {
      addPrinted();
      if (record === INTERCEPTED) continue;
      try {
        if (format.relay) rows.push(format.relay.read(record));
        else {
          output.add(format.textOf(format.reader.read(record), findings));
          count++;
        }
      } catch (error) {
        if (!isRefusal(error)) throw error;
        refuse(error, record);
      }
    }
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    fault = { ...error };
  }
  addPrinted();
  return {
    bytes: lend(output.bytes),
    count,
    rows,
    findings,
    stretches,
    fault,
    brokenCount: part.brokenCount,
  };
}
