// Tar, as POSIX (ustar and pax) and GNU write it. A small entry is a slice of the input, and costs no stream.
//
// The package modern-tar (0.8.7) does not fit. It takes four times as long for 100,000 small entries, stops at the end
// of the first of two concatenated tars, and returns a sparse file's stored pieces as if they were its content.

import { quotedName, XmlError } from "../util/errors.js";
import { MIB, overLimit } from "../util/limits.js";
import { decodeUtf8, joinBytes, NO_BYTES } from "../util/utf8.js";
import type { CodecContext } from "./codecs/context.js";
import { badChoice, type Entry, entryMatcher, isNamed, NAMES_SHOWN, warnOfLink } from "./entry.js";
import { crc32 } from "./node.js";
import type { Chunks } from "./peek.js";
import { SMALL_BYTES } from "./raw.js";
import { badSource } from "./source.js";
import { BLOCK, MAGIC, USTAR } from "./tar-signature.js";

/** Where a header's fields begin. */
const [SIZE, TIME, CHECKSUM, TYPE, PREFIX] = [124, 136, 148, 156, 345];
const NAME_BYTES = 100;
const PREFIX_BYTES = 155;
const [SPACE, ZERO] = [0x20, 0x30];

/** Types of entries. */
const FILES = "0\x007";
const LINKS = "12";
const WITHOUT_CONTENT = "123456";
/** A sparse file, and the rest of one from another volume. */
const PIECES = "SM";
const [PAX, LONG_NAME] = ["x", "L"];

const cut = () => new XmlError("ERR_XML_TRUNCATED", "The tar data ends early");
const malformed = (why: string) => badSource(`The tar data is malformed: ${why}`);
const padded = (size: number): number => Math.ceil(size / BLOCK) * BLOCK;
const isZeros = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0);

function textAt(bytes: Uint8Array, at: number, length: number): string {
  let end = at;
  while (end < at + length && bytes[end] !== 0) end++;
  return end === at ? "" : decodeUtf8(bytes.subarray(at, end));
}

/** In octal, or after a set top bit in base 256. */
function numberAt(header: Uint8Array, from: number, length: number): number {
  const isBinary = header[from] >= 0x80;
  let value = 0;
  for (let at = isBinary ? from + 1 : from; at < from + length; at++) {
    if (isBinary) value = value * 256 + header[at];
    else if (header[at] >= ZERO) value = value * 8 + header[at] - ZERO;
  }
  return value;
}

function checkSum(header: Uint8Array): void {
  let sum = 8 * SPACE;
  for (let at = 0; at < CHECKSUM; at++) sum += header[at];
  for (let at = TYPE; at < BLOCK; at++) sum += header[at];
  if (sum !== numberAt(header, CHECKSUM, 8)) throw malformed("a header's checksum is wrong");
}

function nameIn(header: Uint8Array): string {
  // GNU's own format has a space after the magic word, and no prefix.
  const prefix = header[MAGIC + USTAR.length] === 0 ? textAt(header, PREFIX, PREFIX_BYTES) : "";
  return (prefix && `${prefix}/`) + textAt(header, 0, NAME_BYTES);
}

/** What the headers before an entry's own say of it. */
interface Overrides {
  name?: string;
  size?: number;
  isSparse?: boolean;
}

/** Each record is its length, a space, `key=value` and a line feed. */
function readPax(bytes: Uint8Array, overrides: Overrides): void {
  for (let at = 0; at < bytes.length && bytes[at] !== 0; ) {
    const space = bytes.indexOf(SPACE, at);
    const end = at + Number(decodeUtf8(bytes.subarray(at, space)));
    if (!(space > at && end > space && end <= bytes.length)) throw malformed("an extended header cannot be read");
    const [, key = "", value] = /^([^=]*)=(.*)\n$/s.exec(decodeUtf8(bytes.subarray(space + 1, end))) ?? [];
    if (key === "size" && !/^\d+$/.test(value)) throw malformed("an entry's size is no number");
    if (key === "size") overrides.size = Number(value);
    if (key === "GNU.sparse.name" || (key === "path" && !overrides.isSparse)) overrides.name = value;
    overrides.isSparse ||= key.startsWith("GNU.sparse.");
    at = end;
  }
}

/** Takes bytes from chunks. A result may be overwritten by the next call that has to wait. */
class Bytes {
  /** How many bytes have been taken. */
  offset = 0;
  private readonly chunks: AsyncIterator<Uint8Array>;
  private chunk = NO_BYTES;
  private at = 0;
  private filling: Promise<boolean> | null = null;

  constructor(chunks: Chunks) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** Null if it would have to wait. */
  take(length: number): Uint8Array | null {
    if (this.at + length > this.chunk.length) return null;
    this.at += length;
    this.offset += length;
    return this.chunk.subarray(this.at - length, this.at);
  }

  /** Some bytes before `offset`, or null at the end of the input. */
  async some(offset: number): Promise<Uint8Array | null> {
    while (this.at === this.chunk.length) {
      // The reader of an entry that was given up may still be waiting too.
      this.filling ??= this.fill();
      if (!(await this.filling)) return null;
    }
    return this.take(Math.max(0, Math.min(offset - this.offset, this.chunk.length - this.at)));
  }

  private async fill(): Promise<boolean> {
    const { done, value } = await this.chunks.next();
    if (done) return false;
    [this.chunk, this.at, this.filling] = [new Uint8Array(value.buffer, value.byteOffset, value.length), 0, null];
    return true;
  }

  async *upTo(offset: number): AsyncGenerator<Uint8Array> {
    while (this.offset < offset) {
      const piece = await this.some(offset);
      if (!piece) throw cut();
      yield piece;
    }
  }

  async gather(length: number): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    for await (const piece of this.upTo(this.offset + length)) pieces.push(piece.slice());
    return joinBytes(pieces);
  }

  async pass(length: number): Promise<void> {
    for await (const _ of this.upTo(this.offset + length));
  }

  /** Passes over blocks of zeros, and returns the first other one, or null at the end of the input. */
  async afterZeros(): Promise<Uint8Array | null> {
    while (true) {
      const piece = await this.some(padded(this.offset + 1));
      if (!piece) return null;
      if (!isZeros(piece)) return joinBytes([piece.slice(), await this.gather(BLOCK - piece.length)]);
    }
  }
}

/** The entries that the `entry` option selects. `names` collects the first few names, for error messages. */
export async function* tarEntries(input: Chunks, context: CodecContext, names: string[]): AsyncGenerator<Entry> {
  const { entry: wanted, limits } = context;
  const bytes = new Bytes(input);
  const matches = await entryMatcher(context);
  let hasExactName = false;
  let overrides: Overrides = {};
  let bytesPassed = 0;
  while (true) {
    let header: Uint8Array | null = bytes.take(BLOCK) ?? (await bytes.gather(BLOCK));
    if (header[0] === 0 && isZeros(header)) {
      // Two blocks of zeros end it. Reading on checks the compression around it, and finds a tar that was appended.
      if (!isZeros(await bytes.gather(BLOCK))) throw malformed("a header is blank");
      header = await bytes.afterZeros();
      if (!header) return;
    }
    checkSum(header);
    const type = String.fromCharCode(header[TYPE]);
    if (type === PAX || type === LONG_NAME) {
      const size = numberAt(header, SIZE, 12);
      if (size > MIB) throw malformed("an extended header is longer than 1 MiB");
      const text = (bytes.take(padded(size)) ?? (await bytes.gather(padded(size)))).subarray(0, size);
      if (type === PAX) readPax(text, overrides);
      else overrides.name = textAt(text, 0, size);
      continue;
    }

    context.countEntries(1);
    const name = overrides.name ?? nameIn(header);
    const size = WITHOUT_CONTENT.includes(type) ? 0 : (overrides.size ?? numberAt(header, SIZE, 12));
    const end = bytes.offset + padded(size);
    const isFile = FILES.includes(type) && !name.endsWith("/");
    if (isFile && names.length <= NAMES_SHOWN) names.push(name);
    const isExact = wanted !== null && isNamed(name, wanted);
    hasExactName ||= isExact;
    const isWanted = hasExactName ? isExact : matches(name);
    if (isWanted && (overrides.isSparse || PIECES.includes(type)))
      throw badSource(`The tar's entry ${quotedName(name)} is stored in pieces; unpack it with tar first`);
    if (isWanted && LINKS.includes(type)) warnOfLink(name, context);
    overrides = {};

    if (!isWanted || !isFile) {
      bytesPassed += size;
      if (bytesPassed > limits.inputBytes) throw overLimit(limits, "inputBytes");
    } else if (size > SMALL_BYTES) {
      yield { name, sign: `${size} ${numberAt(header, TIME, 12)}`, content: bytes.upTo(bytes.offset + size) };
    } else {
      const content = bytes.take(size) ?? (await bytes.gather(size));
      yield { name, sign: `${size} ${crc32(content)}`, content };
    }
    if (!bytes.take(end - bytes.offset)) await bytes.pass(end - bytes.offset);
  }
}

/** The one entry that is wanted. That there is a second shows only once the first has been read. */
export async function* untar(input: Chunks, context: CodecContext): AsyncGenerator<Uint8Array> {
  const names: string[] = [];
  let count = 0;
  for await (const { content } of tarEntries(input, context, names)) {
    if (++count > 1) throw badChoice("tar", "several", context.entry, names);
    yield* ArrayBuffer.isView(content) ? [content] : content;
  }
  if (count === 0) throw badChoice("tar", 0, context.entry, names);
}
