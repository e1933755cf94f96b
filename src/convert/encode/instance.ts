// An instance of assembly/index.ts that knows the tables' columns.

import { XmlError } from "../../util/errors.js";
import { fromBase64, toUtf8 } from "../../util/runtime/node.js";
import { onDemand } from "../../util/runtime/on-demand.js";
import type { Column } from "../columns.js";
import { BINARY } from "./binary.generated.js";
import * as kinds from "./kinds.js";
import { storerOf } from "./parquet/types.js";

export interface Exports {
  reserveInput(length: number): number;
  addField(parent: number, kind: number, scale: number): number;
  useCsv(delimiter: number, escapesFormulas: number, hasDecimalComma: number, hasCrlf: number): void;
  addTextRows(): void;
  textAddress(table: number): number;
  textLength(table: number): number;
  escapedCells(table: number): number;
  takeText(table: number): void;
  addParquetRows(): void;
  isGroupFull(table: number): number;
  groupRows(table: number): number;
  groupWeight(table: number): number;
  endGroup(table: number): void;
}

/** What assembly/host.ts asks for, with views in the place of addresses. Each format needs only its own part. */
export interface Host {
  noteLongNumber?(table: number, digits: string): boolean;
  writePage?(page: Uint8Array): void;
  noteChunk?(entries: number, nulls: number, plainSize: number, dictionarySize: number, bounds: Uint8Array): void;
}

interface Memory {
  readonly buffer: ArrayBuffer;
}

/** WebAssembly, or its translation to JavaScript. */
export interface Runtime {
  newMemory(bytes: number): Memory;
  instantiate(imports: { env: { memory: Memory }; host: object }): Exports;
}

const WASM_PAGE = 65536;
/** Addresses past 2 GiB would reach JavaScript as negative numbers. */
const MAX_PAGES = 32768;
/** Memory cannot shrink, so an instance that has grown by more is replaced. */
const TOLERATED_GROWTH = 96 * 2 ** 20;

const loadScript = onDemand("encoding without WebAssembly", () => import("./script.generated.mjs"));

export const scriptRuntime = async (): Promise<Runtime> => ({
  newMemory: (bytes) => ({ buffer: new ArrayBuffer(bytes) }),
  instantiate: (await loadScript()).instantiate as Runtime["instantiate"],
});

let compiled: WebAssembly.Module | undefined;

export async function bestRuntime(): Promise<Runtime> {
  try {
    compiled ??= new WebAssembly.Module(fromBase64(BINARY));
  } catch {
    return scriptRuntime();
  }
  const module = compiled;
  return {
    newMemory: (bytes) => new WebAssembly.Memory({ initial: bytes / WASM_PAGE, maximum: MAX_PAGES }),
    instantiate: (imports) =>
      new WebAssembly.Instance(module, imports as unknown as WebAssembly.Imports).exports as unknown as Exports,
  };
}

const KINDS: Partial<Record<Column["type"], number>> = {
  struct: kinds.PRESENCE,
  text: kinds.TEXT,
  unknown: kinds.UNKNOWN,
  boolean: kinds.BOOLEAN,
  day: kinds.DAY,
  date: kinds.TIME,
  localTime: kinds.TIME,
  decimal: kinds.DOUBLE,
  double: kinds.DOUBLE,
};

function kindOf(column: Column): number {
  if (column.columns.length > 0) return kinds.STRUCT;
  return KINDS[column.type] ?? (storerOf(column).width === 16 ? kinds.INT128 : kinds.INT64);
}

export interface Setup {
  readonly runtime: Runtime;
  readonly tables: readonly (readonly Column[])[];
  /** In bytes. It should mostly be enough: once any memory has grown, V8 checks every typed array at every read. */
  readonly memorySize: number;
  readonly host: Host;
  /** A key as JSON, for the formats that write it. */
  readonly jsonOfKey?: (key: string) => string;
}

export class Instance {
  readonly exports: Exports;
  private readonly setup: Setup;
  private readonly memory: Memory;
  private bytes: Buffer;

  constructor(setup: Setup) {
    const { runtime, host, tables } = setup;
    const textAt = (from: number, length: number) => this.all.toString("latin1", from, from + length);
    this.setup = setup;
    this.memory = runtime.newMemory(setup.memorySize);
    this.bytes = Buffer.from(this.memory.buffer);
    this.exports = runtime.instantiate({
      env: { memory: this.memory },
      host: {
        randomInteger: () => Math.floor(Math.random() * 2 ** 32),
        parseDouble: (from: number, length: number) => Number(textAt(from, length).replace("INF", "Infinity")),
        noteLongNumber: (table: number, from: number, length: number) =>
          host.noteLongNumber?.(table, textAt(from, length)),
        writePage: (from: number, length: number) => host.writePage?.(this.view(from, length)),
        noteChunk: (entries: number, nulls: number, plain: number, dictionary: number, from: number, length: number) =>
          host.noteChunk?.(entries, nulls, plain, dictionary, this.view(from, length)),
      },
    });
    for (const columns of tables)
      this.addMembers(this.addField(0, columns.length ? kinds.STRUCT : kinds.PRESENCE), columns);
  }

  /** Only a huge value makes it so. */
  get isOvergrown(): boolean {
    return this.all.length > this.setup.memorySize + TOLERATED_GROWTH;
  }

  view(from: number, length: number): Uint8Array {
    return this.all.subarray(from, from + length);
  }

  /** Makes these bytes the input of the next call. */
  put(bytes: Uint8Array): void {
    const at = this.exports.reserveInput(bytes.length);
    this.all.set(bytes, at);
  }

  private get all(): Buffer {
    if (this.bytes.buffer !== this.memory.buffer) this.bytes = Buffer.from(this.memory.buffer);
    return this.bytes;
  }

  private addField(parent: number, kind: number, scale = 0, label = ""): number {
    this.put(toUtf8(label));
    return this.exports.addField(parent, kind, scale);
  }

  private addMembers(struct: number, columns: readonly Column[]): void {
    const { jsonOfKey } = this.setup;
    for (const [index, column] of columns.entries()) {
      const label = jsonOfKey && `${index === 0 ? "" : ","}${jsonOfKey(column.key)}:`;
      const field = column.isList
        ? this.addField(this.addField(struct, kinds.LIST, 0, label), kindOf(column), column.scale)
        : this.addField(struct, kindOf(column), column.scale, label);
      this.addMembers(field, column.columns);
    }
  }
}

/** Runs what may need memory. The allocator traps when there is none left. */
export function allocating(run: () => void): void {
  try {
    run();
  } catch (cause) {
    if (!/unreachable|abort|allocation failed/.test(String(cause))) throw cause;
    throw new XmlError("ERR_XML_LIMIT", "A row is too large to be written: the encoder has run out of memory", {
      cause,
    });
  }
}
