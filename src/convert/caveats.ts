// What NDJSON or CSV holds that a reader may not give back as it was, and the warnings about it.

import { quoted, XmlError } from "../util/errors.js";
import { hinted, option, type Reason, theOption } from "../util/hints.js";

/** Plain data: threads send it, and `--resume` stores it. */
export interface Caveats {
  /** CSV cells that got a `'` in front, so that a spreadsheet does not run them. */
  escapedCells: number;
  /** The first number in NDJSON whose digits `JSON.parse` changes. */
  longNumber: string | null;
}

export const noCaveats = (): Caveats => ({ escapedCells: 0, longNumber: null });

export function addCaveats(total: Caveats, more: Caveats): void {
  total.escapedCells += more.escapedCells;
  total.longNumber ??= more.longNumber;
}

/** `inHeader` is apart from the rows' caveats, since each thread and each resumed run makes the header again. */
export function warningsOf(inRows: Caveats, inHeader: Caveats = noCaveats()): XmlError[] {
  const { longNumber } = inRows;
  const escapedCells = inRows.escapedCells + inHeader.escapedCells;
  const warnings: XmlError[] = [];
  const warn = (reason: Reason) => warnings.push(new XmlError("ERR_XML_MAPPING", reason));
  const cells = `${escapedCells} ${escapedCells === 1 ? "cell" : "cells"}`;
  if (escapedCells > 0)
    warn(
      hinted`${cells} that a spreadsheet would run as a formula got a ' in front; ${option("escapeFormulas", "false")} leaves the text as it is`,
    );
  if (longNumber !== null)
    warn(
      hinted`The number ${quoted(longNumber)} has more digits than JSON.parse keeps. For strings, use ${theOption("text")}, or a mapping without that type`,
    );
  return warnings;
}
