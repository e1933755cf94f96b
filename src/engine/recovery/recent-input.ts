import { MIB } from "../../util/limits.js";
import { after, type Position } from "../../util/position.js";
import { allocate } from "../../util/runtime/node.js";
import { openScratchFile, type ScratchFile } from "../../util/runtime/scratch-file.js";
import { decodeUtf8, NO_BYTES } from "../../util/utf8.js";
import { RepeatedOpeners } from "./tags.js";

/** The scanner wants this much before a position that it goes on from. */
const HISTORY = 256;
/** More than this moves to a temporary file, where there can be one. */
const MAX_IN_MEMORY = 2 * MIB;

/** The memory of the last one to be closed. A thread reads many parts, and fresh memory for each would pile up as garbage. */
let idle = NO_BYTES;
const LARGEST_IDLE = 4 * MAX_IN_MEMORY;

/** The input that may have to be read again, by its offsets. */
export class RecentInput {
  /** The offset after all that has come. */
  end: number;
  readonly repeatedOpeners = new RepeatedOpeners();
  private bytes: Uint8Array;
  /** The offsets of `bytes[0]`, and of the first byte that is still wanted. */
  private base: number;
  private wanted: number;
  /** It has the input from `fileBase` up to `base`. */
  private file: ScratchFile | null = null;
  private fileBase = 0;
  /** Positions in it whose line and column are known, in order. */
  private readonly positions: Position[];

  constructor(start: Position) {
    this.end = this.base = this.wanted = start.offset;
    this.positions = [start];
    [this.bytes, idle] = [idle, NO_BYTES];
  }

  /** The first offset that can be read from. */
  get start(): number {
    return this.positions[0].offset;
  }

  add(chunk: Uint8Array): void {
    if (this.end + chunk.length - this.base > this.bytes.length) this.makeRoom(chunk.length);
    const overlap = Math.max(this.end - HISTORY, this.base);
    this.bytes.set(chunk, this.end - this.base);
    this.end += chunk.length;
    this.repeatedOpeners.add(this.slice(overlap, this.end), overlap);
  }

  private makeRoom(length: number): void {
    let from = Math.max(this.wanted, this.base);
    if (this.wanted >= this.base) this.closeFile();
    if (!this.file && this.end - from > MAX_IN_MEMORY) [this.file, this.fileBase] = [openScratchFile(), from];
    if (this.file && this.end - HISTORY > from) {
      this.file.append(this.slice(from, this.end - HISTORY));
      from = this.end - HISTORY;
    }
    const held = this.slice(from, this.end);
    const size = 2 * (held.length + length);
    if (size > this.bytes.length) this.bytes = allocate(Math.max(size, this.bytes.length * 2));
    this.bytes.set(held);
    this.base = from;
  }

  close(): void {
    this.closeFile();
    if (this.bytes.length > idle.length && this.bytes.length <= LARGEST_IDLE) idle = this.bytes;
    this.bytes = NO_BYTES;
  }

  private closeFile(): void {
    this.file?.close();
    this.file = null;
  }

  note(position: Position): void {
    const { positions } = this;
    while (positions.length > 1 && positions[positions.length - 1].offset >= position.offset) positions.pop();
    positions.push(position);
  }

  forgetBefore(offset: number): void {
    const { positions } = this;
    const { offsets } = this.repeatedOpeners;
    while (positions.length > 1 && positions[1].offset <= offset) positions.shift();
    while (offsets[0] < this.start) offsets.shift();
    this.wanted = Math.max(this.wanted, this.start - HISTORY);
  }

  /** It may be a view, until more is added. */
  slice(from: number, until: number): Uint8Array {
    const { base } = this;
    const to = Math.min(until, this.end);
    if (from >= base) return this.bytes.subarray(from - base, to - base);
    const bytes = allocate(to - from);
    this.file?.read(bytes.subarray(0, base - from), from - this.fileBase);
    if (to > base) bytes.set(this.slice(base, to), base - from);
    return bytes;
  }

  before(offset: number): Uint8Array {
    return this.slice(Math.max(offset - HISTORY, this.wanted), offset);
  }

  /** The spaces and tabs before an offset, if they begin a line; else NaN. */
  readonly indentAt = (offset: number): number => {
    const bytes = this.before(offset);
    const last = bytes.findLastIndex((byte) => byte !== 0x20 && byte !== 0x09);
    return bytes[last] === 0x0a || bytes[last] === 0x0d ? bytes.length - 1 - last : Number.NaN;
  };

  positionAt(offset: number, isXml11: boolean): Position {
    const known = this.positions.findLast((position) => position.offset <= offset) as Position;
    return { ...after(known, decodeUtf8(this.slice(known.offset, offset)), isXml11), offset };
  }
}
