// The fast path: Wasm walks a record's tokens on a copy of the tape, and writes its bytes with no node or string made.
// It finds no words for errors. It declines a record with anything unusual in it, and leaves that to the slow path.

import type { Tape } from "../../backends/tape/tape.js";
import { XML_NAMESPACE } from "../../tree/lineage.js";
import type { Scope } from "../../tree/scope.js";
import { fromBase64, toUtf8 } from "../../util/runtime/node.js";
import { BINARY } from "./binary.generated.js";
import { NULL } from "./codes.js";
import { DescribedNames } from "./names.js";
import type { Program } from "./program.js";
import * as codes from "./walk-codes.js";

/** assembly/index.ts, where booleans are numbers. */
interface Exports {
  memory: WebAssembly.Memory;
  reserveProgram(bytes: number): number;
  configure(whitespace: number, uris: number, urisEnd: number, usesNamespaces: number): void;
  clearNames(): void;
  addNames(count: number, negative: number, traits: number): number;
  addDetails(bytes: number): number;
  setScope(isPreserved: number, hasBindings: number, prefixes: number): void;
  reserveTape(words: number, units: number, firstId: number): number;
  reserveGiven(bytes: number): number;
  writeRow(start: number): number;
  writeTableRows(start: number, table: number, parentId: number): number;
  reserveSource(bytes: number): number;
  rowTablesAddress(): number;
  takeRowTables(): number;
  writeObject(start: number, allowsMixedContent: number): number;
  outputAddress(): number;
  takeOutput(): number;
}

const MODES = { trim: codes.TRIM, preserve: codes.PRESERVE, collapse: codes.COLLAPSE };
/** A Wasm memory never shrinks, so a longer tape is left to the slow path. */
const MAX_TEXT_UNITS = 2 ** 21;

let compiled: WebAssembly.Module | undefined;

export class Walker {
  /** The id of a row whose element is at offset 0 of the document being read. */
  firstId = 0;
  private readonly wasm: Exports;
  private program!: Program;
  private programAddress = 0;
  private source: string | null | undefined;
  private tape: Tape | null = null;
  private scope: Scope | null = null;
  private names: DescribedNames | null = null;

  /** Only where `hasSimd()`. */
  constructor() {
    compiled ??= new WebAssembly.Module(fromBase64(BINARY));
    const host = { namespaceOfPrefix: (prefix: number) => this.namespaceOfPrefix(prefix) };
    this.wasm = new WebAssembly.Instance(compiled, { host }).exports as unknown as Exports;
  }

  /** `scope` has the options of the stream. */
  install(program: Program, { whitespace }: Scope): void {
    const address = this.wasm.reserveProgram(program.byteLength);
    const uris = address + program.urisAt;
    this.wordsAt(address, program.byteLength / 4).set(program.wordsAt(address));
    this.wasm.configure(MODES[whitespace], uris, uris + program.uris.length * 8, Number(program.usesNamespaces));
    this.program = program;
    this.programAddress = address;
    this.tape = this.scope = this.names = null;
  }

  /** Sets the columns that the next rows have from outside their records. */
  give(columns: Uint8Array): void {
    const address = this.wasm.reserveGiven(columns.length);
    new Uint8Array(this.wasm.memory.buffer, address, columns.length).set(columns);
  }

  /** Gives whether it has written the element that starts there, which inherits `scope`. */
  writeRow(tape: Tape, start: number, scope: Scope): boolean {
    return this.turnTo(tape, scope) && this.wasm.writeRow(start) !== 0;
  }

  writeTableRows(tape: Tape, start: number, scope: Scope, table: number, parentId: number | null): boolean {
    if (parentId === null) this.setSource(scope.reading.document?.source ?? null);
    return this.turnTo(tape, scope) && this.wasm.writeTableRows(start, table, parentId ?? -1) !== 0;
  }

  /** The table of each row that `writeTableRows` has written since the last call. It is a view, as `take` gives. */
  takeRowTables(): Int32Array {
    return this.wordsAt(this.wasm.rowTablesAddress(), this.wasm.takeRowTables());
  }

  private setSource(name: string | null): void {
    if (name === this.source) return;
    const text = toUtf8(name ?? "");
    const address = this.wasm.reserveSource(4 + text.length);
    this.wordsAt(address, 1)[0] = name === null ? NULL : text.length;
    new Uint8Array(this.wasm.memory.buffer, address + 4, text.length).set(text);
    this.source = name;
  }

  writeObject(tape: Tape, start: number, scope: Scope, allowsMixedContent: boolean): boolean {
    return this.turnTo(tape, scope) && this.wasm.writeObject(start, Number(allowsMixedContent)) !== 0;
  }

  /** A view of what it has written since the last call, until it writes again. */
  take(): Uint8Array {
    const { wasm } = this;
    return new Uint8Array(wasm.memory.buffer, wasm.outputAddress(), wasm.takeOutput());
  }

  /** Whether a record that it has written had a match for this member of the first entry. */
  hasMatched(index: number): boolean {
    const inner = this.wordsAt(this.programAddress, codes.MEMBER_SIZE)[codes.MEMBER_INNER];
    return this.wordsAt(inner + index * codes.MEMBER_SIZE * 4, codes.MEMBER_SIZE)[codes.MEMBER_HAS_MATCHED] !== 0;
  }

  private wordsAt(address: number, length: number): Int32Array {
    return new Int32Array(this.wasm.memory.buffer, address, length);
  }

  private turnTo(tape: Tape, scope: Scope): boolean {
    if (tape !== this.tape) {
      if (tape.textEnd > MAX_TEXT_UNITS) return false;
      this.describeNames(tape, scope);
      const address = this.wasm.reserveTape(
        tape.length,
        tape.textEnd,
        this.firstId + (tape.nameTable.origin?.offset ?? 0),
      );
      this.wordsAt(address, tape.length).set(tape.words);
      tape.copyText(new Uint16Array(this.wasm.memory.buffer, address + tape.length * 4, tape.textEnd));
      this.tape = tape;
    }
    if (scope !== this.scope) {
      const prefixes = (this.names as DescribedNames).prefixes.texts.length;
      this.wasm.setScope(Number(scope.isPreserved), Number(scope.hasBindings), prefixes);
      this.scope = scope;
    }
    return true;
  }

  private describeNames({ nameTable }: Tape, { reading }: Scope): void {
    const { wasm } = this;
    if (!this.names?.areOf(nameTable)) {
      this.names = new DescribedNames(nameTable, this.program.symbols, reading.stripNamespaces);
      wasm.clearNames();
    }
    const news = this.names.update();
    if (!news) return;
    const { words, details } = news;
    const address = wasm.addNames(words.length / codes.NAME_SIZE, this.names.ruled.length, this.names.traits);
    this.wordsAt(address, words.length).set(words);
    const at = wasm.addDetails(details.length);
    new Uint8Array(wasm.memory.buffer, at, details.length).set(details);
    // There may be new prefixes.
    this.scope = null;
  }

  private namespaceOfPrefix(number: number): number {
    const prefix = (this.names as DescribedNames).prefixes.texts[number];
    const scope = this.scope as Scope;
    const uri = prefix === "xml" && !scope.reading.stripNamespaces ? XML_NAMESPACE : scope.namespaceOf(prefix);
    if (uri === null) return scope.reading.stripNamespaces ? codes.NO_NAMESPACE : codes.UNDECLARED;
    const index = this.program.uris.indexOf(uri);
    return index < 0 ? codes.OTHER_NAMESPACE : codes.NO_NAMESPACE + index;
  }
}
