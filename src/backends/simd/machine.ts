import { MIB } from "../../util/limits.js";
import { fromBase64, toUtf8, utf16Reader } from "../../util/runtime/node.js";
import { decodeUtf8 } from "../../util/utf8.js";
import { Names } from "../tape/names.js";
import { NO_UNITS, newestPack } from "../tape/pack.js";
import { MAX_UNITS } from "../tape/pack-layout.js";
import { WindowText } from "../tape/window-text.js";
import { BINARY } from "./binary.generated.js";

/** assembly/index.ts, where booleans are numbers. */
interface Exports {
  memory: WebAssembly.Memory;
  reset(
    recover: number,
    multiple: number,
    strictNamespaces: number,
    depth: number,
    attributes: number,
    nameBytes: number,
    valueBytes: number,
  ): void;
  keepCommentsAndPIs(comments: number, instructions: number, traces: number): void;
  reserveInput(bytes: number): number;
  scan(from: number, to: number, floor: number, isLast: number, isXml11: number): number;
  takeBack(depth: number): number;
  appendText(units: number): number;
  reopen(from: number, length: number): void;
  leaveSection(): void;
  admitRoot(): void;
  setProgress(depth: number, roots: number): void;
  scannedBytes(): number;
  scannedLines(): number;
  scannedColumns(): number;
  tapeAddress(): number;
  tapeLength(): number;
  textAddress(): number;
  textLength(): number;
  pack(start: number): number;
  packAddress(): number;
  clearNames(seed: number): void;
  nameCount(): number;
  spellingOf(name: number): number;
  lengthOf(name: number): number;
  depth(): number;
  openName(level: number): number;
  roots(): number;
  hasMisc(): number;
  inSection(): number;
}

/** assembly/host.ts */
export interface Host {
  expand(name: string, inAttribute: boolean): number;
  repaired(error: number): void;
  commentOrPI(from: number, isComment: boolean, isWhole: boolean): number;
  trace(closer: number): void;
}

/** A Wasm memory never shrinks, so an instance that has grown past this size is not reused. */
const LARGEST_KEPT = 4 * MIB;

let compiled: WebAssembly.Module | null | undefined;
let idle: Machine | null = null;

function compile(): WebAssembly.Module | null {
  try {
    return new WebAssembly.Module(fromBase64(BINARY));
  } catch {
    // No WebAssembly, none with SIMD, or a content security policy against it.
    return null;
  }
}

export function hasSimd(): boolean {
  if (compiled === undefined) compiled = compile();
  return compiled !== null;
}

/** One instance of the Wasm scanner, with views of its memory and the names that it has numbered. */
export class Machine {
  readonly wasm: Exports;
  private host: Host | null = null;
  private table = new Names();
  private bytes!: Uint8Array;
  private readUtf16!: (from: number, to: number) => string;
  private packUnits!: Uint16Array;
  private inputBase = 0;
  private readonly packBase: number;

  /**
   * Each parse has an instance to itself. The last one is kept for reuse, since small documents often come in numbers.
   */
  static acquire(host: Host): Machine {
    const machine = idle ?? new Machine();
    idle = null;
    machine.host = host;
    return machine;
  }

  private constructor() {
    const host = {
      expand: (name: number, inAttribute: number) => this.host?.expand(this.names.written[name], inAttribute !== 0),
      repaired: (error: number) => this.host?.repaired(error),
      commentOrPI: (from: number, isComment: number, isWhole: number) =>
        this.host?.commentOrPI(from, !!isComment, !!isWhole),
      trace: (closer: number) => this.host?.trace(closer),
    };
    this.wasm = new WebAssembly.Instance(compiled as WebAssembly.Module, { host }).exports as unknown as Exports;
    this.packBase = this.wasm.packAddress();
    this.clearNames();
    this.view();
  }

  release(): void {
    this.host = null;
    newestPack.pack = "";
    newestPack.units = NO_UNITS;
    if (this.memory.length <= LARGEST_KEPT) idle = this;
  }

  private view(): void {
    const { buffer } = this.wasm.memory;
    this.bytes = new Uint8Array(buffer);
    this.readUtf16 = utf16Reader(buffer);
    this.packUnits = new Uint16Array(buffer, this.packBase, MAX_UNITS);
  }

  /** Growing the memory empties every view of it. */
  private get memory(): Uint8Array {
    if (this.bytes.length === 0) this.view();
    return this.bytes;
  }

  get names(): Names {
    const { table, wasm } = this;
    const last = wasm.nameCount() - 1;
    if (last >= table.written.length) {
      const spellings = this.memory.subarray(
        wasm.spellingOf(table.written.length) >>> 0,
        (wasm.spellingOf(last) >>> 0) + wasm.lengthOf(last),
      );
      for (const name of decodeUtf8(spellings).split(" ")) table.add(name);
    }
    return table;
  }

  /** The names of the open elements, outermost first. */
  get openNames(): string[] {
    const { written } = this.names;
    return Array.from({ length: this.wasm.depth() }, (_, level) => written[this.wasm.openName(level)]);
  }

  private clearNames(): void {
    this.table = new Names();
    this.wasm.clearNames(Math.random() * 2 ** 32);
  }

  /** Starts a new table of names, with these elements open. The input from `free` on is scratch space. */
  restart(open: readonly string[], roots: number, free: number): void {
    this.clearNames();
    this.wasm.setProgress(0, roots);
    for (const name of open) {
      const bytes = toUtf8(name);
      this.putInput(bytes, free);
      this.wasm.reopen(free, bytes.length);
    }
  }

  putInput(bytes: Uint8Array, at: number): void {
    this.inputBase = this.wasm.reserveInput(at + bytes.length) >>> 0;
    this.memory.set(bytes, this.inputBase + at);
  }

  moveInput(from: number, to: number, target: number): void {
    this.memory.copyWithin(this.inputBase + target, this.inputBase + from, this.inputBase + to);
  }

  input(from: number, to: number): Uint8Array {
    return this.memory.subarray(this.inputBase + from, this.inputBase + to);
  }

  appendText(text: string): void {
    let at = this.wasm.appendText(text.length) >>> 0;
    const { memory } = this;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      memory[at++] = unit;
      memory[at++] = unit >> 8;
    }
  }

  pack(start: number): string | null {
    const { packBase } = this;
    const units = this.wasm.pack(start);
    if (this.bytes.length === 0) this.view();
    newestPack.units = this.packUnits;
    newestPack.pack = units === 0 ? "" : this.readUtf16(packBase, packBase + units * 2);
    return units === 0 ? null : newestPack.pack;
  }

  /** The tape's words, until the memory is next written to. */
  words(): Int32Array {
    return new Int32Array(this.memory.buffer, this.wasm.tapeAddress() >>> 0, this.wasm.tapeLength());
  }

  /** The tape's text, until the memory is next written to. */
  text(): WindowText {
    if (this.bytes.length === 0) this.view();
    const { wasm, readUtf16 } = this;
    const base = wasm.textAddress() >>> 0;
    const units = new Uint16Array(this.bytes.buffer, base, wasm.textLength());
    return new WindowText((from, to) => readUtf16(base + from * 2, base + to * 2), units.length, units);
  }
}
