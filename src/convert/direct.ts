// The records that Wasm prints, between those that a format does.

import type { Layout } from "../print/layout.js";
import { type Printed, TapePrinter } from "../print/tape-printer.js";
import type { Records } from "../read/records.js";
import type { Caveats } from "./caveats.js";

/** A format's text once more, as Wasm can write it. */
export interface Direct<Findings> {
  readonly layout: Layout;
  /** Brings the findings and the printer up to date with each other. */
  exchange?(findings: Findings, printer: TapePrinter): void;
}

/** The `exchange` of caveats. Wasm leaves long numbers to JavaScript until one has been noted. */
export function exchangeCaveats(caveats: Caveats, printer: TapePrinter): void {
  caveats.escapedCells += printer.takeEscapedCells();
  printer.allowsLongNumbers = caveats.longNumber !== null;
}

/**
 * Has Wasm print what it can of the records, as long as it holds fewer than `most()`. Gives the function that takes
 * those lines: call it at each item of the stream, before that item's own text is added, and when the stream fails.
 */
export function printDirectly<Findings>(
  records: Records<unknown>,
  direct: Direct<Findings> | null,
  findings: Findings,
  most: () => number = () => Infinity,
): () => Printed | null {
  if (!direct) return () => null;
  const printer = new TapePrinter(direct.layout);
  direct.exchange?.(findings, printer);
  records.intercept((tape, start, scope) => printer.count < most() && printer.print(tape, start, scope));
  return () => {
    const printed = printer.take();
    direct.exchange?.(findings, printer);
    return printed;
  };
}
