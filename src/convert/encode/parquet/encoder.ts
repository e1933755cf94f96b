// Rows to Parquet's row groups. The pages are made in assembly/parquet.

import { noCaveats } from "../../caveats.js";
import type { Block, Encoder, Encoding } from "../encoder.js";
import { allocating, Instance, type Runtime } from "../instance.js";
import { schemaOf } from "./schema.js";

/** One leaf column of a row group. Sizes are in bytes. */
export interface Chunk {
  /** From the row group's start. */
  readonly offset: number;
  readonly size: number;
  /** What it would take without compression. */
  readonly plainSize: number;
  /** Of the page that it begins with; 0 if it has no dictionary. */
  readonly dictionarySize: number;
  readonly entries: number;
  readonly nulls: number;
  /** Its least value and then its greatest, as they are stored, in hexadecimal; or nothing. */
  readonly bounds: string;
}

export interface RowGroup {
  readonly rows: number;
  readonly chunks: readonly Chunk[];
}

/** Room for a full row group. What is never written costs nothing. */
const MEMORY_SIZE = 40 * 2 ** 20;

export class ParquetEncoder implements Encoder {
  private readonly encoding: Encoding;
  private readonly runtime: Runtime;
  private instance: Instance;
  /** Holds one block after another. */
  private output = new Uint8Array();
  private length = 0;
  private chunks: Chunk[] = [];

  constructor(encoding: Encoding, runtime: Runtime) {
    // It refuses what is too deep.
    for (const columns of encoding.tables) schemaOf(columns);
    this.encoding = encoding;
    this.runtime = runtime;
    this.instance = this.newInstance();
  }

  add(rows: Uint8Array): void {
    allocating(() => {
      this.instance.put(rows);
      this.instance.exports.addParquetRows();
    });
  }

  isFull(table: number): boolean {
    return Boolean(this.instance.exports.isGroupFull(table));
  }

  take(table: number): Block | null {
    const { exports } = this.instance;
    const rows = exports.groupRows(table);
    if (rows === 0) return null;
    this.length = 0;
    this.chunks = [];
    this.reserve(exports.groupWeight(table));
    allocating(() => exports.endGroup(table));
    const rowGroup: RowGroup = { rows, chunks: this.chunks };
    const bytes = this.output.subarray(0, this.length);
    if (this.output.length > MEMORY_SIZE) this.output = new Uint8Array();
    if (this.instance.isOvergrown && this.encoding.tables.every((_, other) => exports.groupRows(other) === 0))
      this.instance = this.newInstance();
    return { bytes, caveats: noCaveats(), rowGroup };
  }

  private reserve(more: number): void {
    const { output, length } = this;
    if (length + more <= output.length) return;
    this.output = new Uint8Array(Math.ceil((length + more) * 1.25));
    this.output.set(output.subarray(0, length));
  }

  private newInstance(): Instance {
    return new Instance({
      runtime: this.runtime,
      tables: this.encoding.tables,
      memorySize: MEMORY_SIZE,
      host: {
        writePage: (page) => {
          this.reserve(page.length);
          this.output.set(page, this.length);
          this.length += page.length;
        },
        noteChunk: (entries, nulls, plainSize, dictionarySize, boundsView) => {
          const last = this.chunks.at(-1);
          const offset = last ? last.offset + last.size : 0;
          const bounds = Buffer.from(boundsView).toString("hex");
          this.chunks.push({ offset, size: this.length - offset, plainSize, dictionarySize, entries, nulls, bounds });
        },
      },
    });
  }
}
