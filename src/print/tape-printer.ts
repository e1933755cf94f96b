// Printing records straight from the scanner's tape, with no string or node made.

import type { Machine } from "../backends/simd/machine.js";
import * as codes from "../backends/simd/print-codes.js";
import { joinBytes, NO_BYTES } from "../base/utf8.js";
import type { Tape } from "../tape/tape.js";
import type { Scope } from "../tree/scope.js";
import { delimiterOf, fieldsOf, type Layout, prefixesIn } from "./layout.js";
import { type Program, programOf } from "./program.js";
import { structProgramOf } from "./struct-program.js";
import { DescribedNames } from "./symbols.js";

const FORMS = {
  objects: codes.OBJECTS,
  ndjson: codes.JSON_FIELDS,
  csv: codes.CSV_FIELDS,
  tsv: codes.CSV_FIELDS,
  "ndjson structs": codes.JSON_STRUCTS,
  "csv structs": codes.CSV_STRUCTS,
  "tsv structs": codes.CSV_STRUCTS,
};
const MODES = { trim: codes.TRIM, preserve: codes.PRESERVE, collapse: codes.COLLAPSE };

/** Whose program each machine holds. Machines pass from one stream to another. */
const users = new WeakMap<Machine, TapePrinter>();

export interface Printed {
  readonly bytes: Uint8Array;
  readonly count: number;
}

/** It serves one stream, as its interceptor. The records that it declines are for the caller to print. */
export class TapePrinter {
  /** For each field, whether a record that was taken had a match. */
  readonly matched: boolean[];
  /** Until it is set, a whole record with both words and children in one element is declined. */
  allowsProse = false;
  /** Without it, a record is declined whose NDJSON has a number of more than 15 digits. */
  allowsLongNumbers = true;
  /** The records that it holds. */
  count = 0;
  private readonly layout: Layout;
  private readonly program: Program | null;
  private readonly prefixes: readonly string[];
  private tape: Tape | null = null;
  /** Null while the tape is one that cannot be printed. */
  private machine: Machine | null = null;
  private programAddress = 0;
  private names: DescribedNames | null = null;
  private escapedCells = 0;
  private readonly parts: Uint8Array[] = [];

  constructor(layout: Layout) {
    this.layout = layout;
    this.program = "members" in layout ? structProgramOf(layout) : programOf(layout);
    this.prefixes = prefixesIn(layout);
    this.matched = fieldsOf(layout).map(() => false);
  }

  /** Gives whether it has printed the element that starts there. `scope` is what the element inherits. */
  print(tape: Tape, start: number, scope: Scope): boolean {
    if (tape !== this.tape) this.turnTo(tape, scope);
    const { machine } = this;
    if (machine === null) return false;
    const isPreserved = scope.isPreserved ? 1 : 0;
    const allowsProse = this.allowsProse ? 1 : 0;
    const allowsLongNumbers = this.allowsLongNumbers ? 1 : 0;
    let status = machine.wasm.printRecord(start, isPreserved, allowsProse, allowsLongNumbers);
    if (status === codes.OUTPUT_FULL && this.collect())
      status = machine.wasm.printRecord(start, isPreserved, allowsProse, allowsLongNumbers);
    if (status !== codes.PRINTED) return false;
    this.count++;
    return true;
  }

  /** The lines since the last call, if there are any. Call it, and use the bytes, before the stream goes on. */
  take(): Printed | null {
    const { count, parts } = this;
    if (count === 0) return null;
    const last = this.drain();
    this.count = 0;
    return { bytes: parts.length === 0 ? last : joinBytes([...parts.splice(0), last]), count };
  }

  /** How many cells got a formula escape, in the lines that were taken since the last call. */
  takeEscapedCells(): number {
    const { escapedCells } = this;
    this.escapedCells = 0;
    return escapedCells;
  }

  /** Makes room in the machine's output, and gives whether it held anything. */
  private collect(): boolean {
    const bytes = this.drain();
    if (bytes.length > 0) this.parts.push(bytes.slice());
    return bytes.length > 0;
  }

  /** A view of the machine's output, which then starts anew. */
  private drain(): Uint8Array {
    const { machine } = this;
    if (!machine || this.count === 0) return NO_BYTES;
    if (this.matched.includes(false)) this.readMatches(machine);
    this.escapedCells += machine.wasm.escapedCellCount();
    return machine.bytesAt(machine.wasm.printedAddress(), machine.wasm.takePrinted());
  }

  private readMatches(machine: Machine): void {
    const { matched } = this;
    const words = new Int32Array(machine.bytesAt(0, 0).buffer, this.programAddress, matched.length * codes.FIELD_SIZE);
    for (const index of matched.keys())
      matched[index] ||= words[index * codes.FIELD_SIZE + codes.FIELD_HAS_MATCHED] !== 0;
  }

  private turnTo(tape: Tape, scope: Scope): void {
    const { program } = this;
    const machine = tape.machine as Machine | null;
    this.collect();
    this.tape = tape;
    this.machine = null;
    // Wasm knows names only as they are written.
    if (!machine || !program || this.prefixes.some((prefix) => scope.selectorNamespaces?.has(prefix))) return;
    if (users.get(machine) !== this) this.install(machine, program, scope);
    if (!this.names?.areOf(tape.legend))
      this.names = new DescribedNames(tape.legend, program.symbols, scope.reading.stripNamespaces);
    if (this.names.update(machine)) this.machine = machine;
  }

  private install(machine: Machine, { bytes }: Program, { whitespace }: Scope): void {
    const { layout, matched } = this;
    const escapesFormulas = Number("escapesFormulas" in layout && layout.escapesFormulas);
    users.set(machine, this);
    this.names = null;
    this.programAddress = machine.wasm.beginPrinting(
      FORMS[layout.form],
      matched.length,
      MODES[whitespace],
      escapesFormulas,
      delimiterOf(layout)?.charCodeAt(0) ?? 0,
    );
    machine.bytesAt(this.programAddress, bytes.length).set(bytes);
  }
}
