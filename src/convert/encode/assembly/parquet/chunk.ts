import { BOOLEAN, DAY, DOUBLE, INT128, PRESENCE, TEXT, UNKNOWN } from "../../kinds";
import { Bytes } from "../bytes";
import { Field } from "../fields";
import { noteChunk, writePage } from "../host";
import { read, write } from "../unaligned";
import { Dictionary } from "./dictionary";
import { bitsFor, putHybrid } from "./hybrid";
import { DATA_PAGE, DICTIONARY_PAGE, newPage, Page, PLAIN, RLE_DICTIONARY } from "./page";

/** A page with more bytes of values holds a huge one, which a dictionary would only copy. */
const HUGE_PAGE: usize = 1 << 25;

const body = new Bytes();
const nothing = new Bytes();

/** Of a stored value, in bytes; 0 for text. */
function widthOf(kind: i32): usize {
  if (kind === TEXT || kind === UNKNOWN) return 0;
  return kind === BOOLEAN || kind === PRESENCE ? 1 : kind === DAY ? 4 : kind === INT128 ? 16 : 8;
}

/** For stored integers. */
function isBelow(a: usize, b: usize, width: usize): bool {
  if (width === 8) return read<i64>(a) < read<i64>(b);
  if (width === 4) return read<i32>(a) < read<i32>(b);
  let same: usize = 0;
  while (same < width - 1 && load<u8>(a + same) === load<u8>(b + same)) same++;
  return same ? load<u8>(a + same) < load<u8>(b + same) : load<i8>(a) < load<i8>(b);
}

function putLevels(from: usize, count: i32, most: i32): void {
  if (most === 0) return;
  body.push<u32>(0);
  const start = body.length;
  putHybrid<u8>(body, from, 1, count, bitsFor(most));
  write<u32>(body.start + start - 4, <u32>(body.length - start));
}

function putBits(booleans: Bytes): void {
  for (let at = booleans.start; at < booleans.end; ) {
    let bits = 0;
    for (let bit = 0; bit < 8 && at < booleans.end; bit++) bits |= (<i32>load<u8>(at++)) << bit;
    body.push<u8>(<u8>bits);
  }
}

/** One leaf column of the row group that is being made. */
@unmanaged
export class Chunk {
  next: Chunk | null = null;
  width: usize;
  /** The entries that wait to become a page: for each, its definition level and its repetition level. */
  levels: Bytes = new Bytes();
  /** Those that are not null, in the PLAIN encoding, but that a boolean is a byte. */
  values: Bytes = new Bytes();
  valueCount: i32 = 0;
  firstPage: Page | null = null;
  lastPage: Page | null = null;
  pagesSize: usize = 0;
  plainSize: f64 = 0;
  entries: f64 = 0;
  nulls: f64 = 0;
  dictionary: Dictionary = new Dictionary();
  hasDictionary: bool = false;
  hasPlainPage: bool = false;
  /** The least value and the greatest. */
  bounds: Bytes = new Bytes();

  constructor(public field: Field) {
    this.width = widthOf(field.kind);
  }

  /** About how much memory its pages and dictionary hold. */
  get weight(): usize {
    return this.pagesSize + this.dictionary.weight;
  }

  endPage(): void {
    const field = this.field;
    const values = this.values;
    const width = this.width;
    const entries = <i32>(this.levels.length >> 1);
    const isDouble = field.kind === DOUBLE;
    const isIndexed =
      !this.hasPlainPage && width !== 1 && !isDouble && values.length < HUGE_PAGE && this.dictionary.isWorthwhile;
    body.clear();
    putLevels(this.levels.start + 1, entries, field.repetition);
    putLevels(this.levels.start, entries, field.definition + 1);
    if (isIndexed) {
      this.hasDictionary = true;
      this.dictionary.putIndexes(body, values, this.valueCount, width);
    } else {
      this.hasPlainPage = true;
      this.dictionary.slots.release();
      if (width === 1) putBits(values);
    }
    const rest = isIndexed || width === 1 ? nothing : values;
    this.addPage(newPage(DATA_PAGE, entries, isIndexed ? RLE_DICTIONARY : PLAIN, body, rest));
    if (width && !isDouble && values.length) this.widenBounds();
    this.entries += entries;
    this.nulls += entries - this.valueCount;
    this.valueCount = 0;
    this.levels.release();
    values.release();
  }

  addPage(page: Page): void {
    const last = this.lastPage;
    if (last) last.next = page;
    else this.firstPage = page;
    this.lastPage = page;
    this.pagesSize += page.length;
    this.plainSize += <f64>page.plainSize;
  }

  /** Readers skip row groups by them. */
  widenBounds(): void {
    const width = this.width;
    const values = this.values;
    const bounds = this.bounds;
    while (bounds.length < width * 2) bounds.append(values.start, width);
    let least = bounds.start;
    let most = bounds.start + width;
    for (let at = values.start; at < values.end; at += width) {
      if (inline.always(isBelow(at, least, width))) least = at;
      if (inline.always(isBelow(most, at, width))) most = at;
    }
    memory.copy(bounds.start, least, width);
    memory.copy(bounds.start + width, most, width);
  }

  /** Hands its pages to the host, and starts anew. */
  end(): void {
    const dictionary = this.dictionary;
    let page = this.firstPage;
    let dictionarySize: usize = 0;
    if (this.hasDictionary) {
      const front = newPage(DICTIONARY_PAGE, dictionary.size, PLAIN, nothing, dictionary.values);
      dictionarySize = front.length;
      this.plainSize += <f64>front.plainSize;
      front.next = page;
      page = front;
    }
    while (page) {
      const written: Page = page;
      page = written.next;
      writePage(written.start, written.length);
      heap.free(changetype<usize>(written));
    }
    noteChunk(this.entries, this.nulls, this.plainSize, dictionarySize, this.bounds.start, this.bounds.length);
    dictionary.release();
    this.bounds.clear();
    this.firstPage = this.lastPage = null;
    this.hasDictionary = this.hasPlainPage = false;
    this.entries = this.nulls = this.plainSize = 0;
    this.pagesSize = 0;
  }
}
