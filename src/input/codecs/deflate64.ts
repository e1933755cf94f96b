// Deflate64 is deflate (RFC 1951) with a window of 64 KiB and matches as long. zlib does not read it.

import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";

const WINDOW = 65_536;
const LONGEST_MATCH = 65_538;
const CHUNK_BYTES = 256 * 1024;
/** No block's header is longer, and no symbol. With this much in hand, neither has to wait for input halfway. */
const LOOKAHEAD = 1024;
const END_OF_BLOCK = 256;
const ORDER_OF_LENGTHS = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** Indexed by the next bits of input, it holds `symbol << 4 | length`, or 0 where there is no code. */
type Code = Uint16Array;

function reversed(value: number, bits: number): number {
  let result = 0;
  for (let bit = 0; bit < bits; bit++) result = (result << 1) | ((value >> bit) & 1);
  return result;
}

function codeOf(lengths: Uint8Array): Code {
  const longest = Math.max(...lengths);
  const code = new Uint16Array(1 << longest);
  for (let length = 1, next = 0; length <= longest; length++, next <<= 1) {
    for (let symbol = 0; symbol < lengths.length; symbol++) {
      if (lengths[symbol] !== length) continue;
      if (next >> length) throw new Error("a block has too many codes");
      for (let at = reversed(next++, length); at < code.length; at += 1 << length) code[at] = (symbol << 4) | length;
    }
  }
  return code;
}

let fixedCodes: [Code, Code] | undefined;

class Inflater {
  isDone = false;
  private input: Uint8Array = new Uint8Array(0);
  /** In bits. */
  private position = 0;
  private readonly output = new Uint8Array(WINDOW + CHUNK_BYTES + LONGEST_MATCH);
  private written = 0;
  private taken = 0;
  private isLastBlock = false;
  private storedBytes = 0;
  /** For literals and lengths, and for distances. Null between blocks and in a stored one. */
  private codes: [Code, Code] | null = null;

  /** What `chunk` adds to the output. Null is the input's end. */
  *inflate(chunk: Uint8Array | null): Generator<Uint8Array> {
    if (chunk) {
      this.input = Buffer.concat([this.input.subarray(this.position >> 3), chunk]);
      this.position &= 7;
    }
    const limit = chunk ? (this.input.length - LOOKAHEAD) * 8 : Number.POSITIVE_INFINITY;
    while (!this.isDone && this.position < limit) {
      try {
        this.fill(limit);
      } finally {
        // The output before an error is valid.
        if (this.written > this.taken) yield this.take();
      }
    }
  }

  private take(): Uint8Array {
    const bytes = this.output.slice(this.taken, this.written);
    if (this.written >= WINDOW + CHUNK_BYTES) {
      this.output.copyWithin(0, this.written - WINDOW, this.written);
      this.written = WINDOW;
    }
    this.taken = this.written;
    return bytes;
  }

  private fill(limit: number): void {
    while (!this.isDone && this.position < limit && this.written < WINDOW + CHUNK_BYTES) {
      if (this.codes) this.readSymbol(this.codes);
      else if (this.storedBytes > 0) this.readStoredByte();
      else if (this.isLastBlock) this.isDone = true;
      else this.readHeader();
    }
  }

  /** At least 17 bits, with zeros past the end. */
  private peek(): number {
    const { input, position } = this;
    const at = position >> 3;
    return (input[at] | (input[at + 1] << 8) | (input[at + 2] << 16)) >> (position & 7);
  }

  private skip(bits: number): void {
    this.position += bits;
    if (this.position > this.input.length * 8) throw new Error("unexpected end of data");
  }

  private bits(count: number): number {
    const value = this.peek() & ((1 << count) - 1);
    this.skip(count);
    return value;
  }

  private symbol(code: Code): number {
    const entry = code[this.peek() & (code.length - 1)];
    if (entry === 0) throw new Error("a code has no meaning");
    this.skip(entry & 15);
    return entry >> 4;
  }

  private readHeader(): void {
    this.isLastBlock = this.bits(1) === 1;
    const type = this.bits(2);
    if (type === 0) {
      this.skip(-this.position & 7);
      this.storedBytes = this.bits(16);
      if ((this.storedBytes ^ this.bits(16)) !== 0xffff) throw new Error("a stored block has two lengths");
    } else if (type === 1) {
      fixedCodes ??= [
        codeOf(new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280)),
        codeOf(new Uint8Array(32).fill(5)),
      ];
      this.codes = fixedCodes;
    } else if (type === 2) this.codes = this.readCodes();
    else throw new Error("a block is of no known type");
  }

  private readCodes(): [Code, Code] {
    const literals = this.bits(5) + 257;
    const lengths = new Uint8Array(literals + this.bits(5) + 1);
    const lengthsOfLengths = new Uint8Array(ORDER_OF_LENGTHS.length);
    for (const symbol of ORDER_OF_LENGTHS.slice(0, this.bits(4) + 4)) lengthsOfLengths[symbol] = this.bits(3);
    const code = codeOf(lengthsOfLengths);
    for (let at = 0; at < lengths.length; ) {
      const symbol = this.symbol(code);
      const count = symbol < 16 ? 1 : symbol === 18 ? 11 + this.bits(7) : 3 + this.bits(symbol - 14);
      if (at + count > lengths.length || (symbol === 16 && at === 0))
        throw new Error("a block's code lengths are wrong");
      lengths.fill(symbol < 16 ? symbol : symbol === 16 ? lengths[at - 1] : 0, at, at + count);
      at += count;
    }
    return [codeOf(lengths.subarray(0, literals)), codeOf(lengths.subarray(literals))];
  }

  private readStoredByte(): void {
    const byte = this.bits(8);
    this.output[this.written++] = byte;
    this.storedBytes--;
  }

  private readSymbol(codes: [Code, Code]): void {
    const symbol = this.symbol(codes[0]);
    if (symbol < END_OF_BLOCK) this.output[this.written++] = symbol;
    else if (symbol === END_OF_BLOCK) this.codes = null;
    else this.copy(this.readLength(symbol - 257), this.readDistance(this.symbol(codes[1])));
  }

  private readLength(index: number): number {
    if (index < 8) return index + 3;
    if (index > 28) throw new Error("a code has no meaning");
    // In deflate this one is 258.
    if (index === 28) return this.bits(16) + 3;
    const extra = (index >> 2) - 1;
    return ((4 + (index & 3)) << extra) + this.bits(extra) + 3;
  }

  private readDistance(index: number): number {
    if (index < 4) return index + 1;
    const extra = (index >> 1) - 1;
    return ((2 + (index & 1)) << extra) + this.bits(extra) + 1;
  }

  private copy(length: number, distance: number): void {
    const { output, written } = this;
    if (distance > written) throw new Error("a match begins before the data");
    for (let at = written; at < written + length; at++) output[at] = output[at - distance];
    this.written += length;
  }
}

/** The format has no checksum; the zip around it has. */
export async function* inflate64(input: Chunks, _context?: CodecContext): AsyncGenerator<Uint8Array> {
  const inflater = new Inflater();
  for await (const chunk of input) {
    for (let at = 0; at < chunk.length && !inflater.isDone; at += CHUNK_BYTES)
      yield* inflater.inflate(chunk.subarray(at, at + CHUNK_BYTES));
  }
  yield* inflater.inflate(null);
}
