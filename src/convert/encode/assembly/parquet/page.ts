// A compressed page, with its header in Thrift's compact protocol.

import { Bytes } from "../bytes";
import { writeVarint } from "../unaligned";
import { compress, compressedBound } from "./snappy";

// The numbers of parquet.thrift.
export const DATA_PAGE = 0;
export const DICTIONARY_PAGE = 2;
export const PLAIN = 0;
export const RLE_DICTIONARY = 8;
const RLE = 3;

/** Room for the fields of `Page`, and then for the header. */
const FRONT: usize = 80;
const header = new Bytes();

/** Its bytes follow it in the same allocation. */
@unmanaged
export class Page {
  next: Page | null;
  start: usize;
  length: usize;
  /** What it would take without compression. */
  plainSize: usize;
}

/** A 32-bit field whose number follows that of the last. */
function putField(value: usize): void {
  header.push<u8>(0x15);
  header.end = writeVarint(header.reserve(5), value << 1);
}

function fillHeader(type: i32, plainSize: usize, compressedSize: usize, count: i32, encoding: i32): void {
  header.clear();
  putField(type);
  putField(plainSize);
  putField(compressedSize);
  // A struct, as field 5 or 7.
  header.push<u8>(type === DATA_PAGE ? 0x2c : 0x4c);
  putField(count);
  putField(encoding);
  if (type === DATA_PAGE) {
    putField(RLE);
    putField(RLE);
  }
  // The ends of both structs.
  header.push<u16>(0);
}

/** Its body is `front` and then `rest`, which saves joining them. The caller frees it. */
export function newPage(type: i32, count: i32, encoding: i32, front: Bytes, rest: Bytes): Page {
  const plainSize = front.length + rest.length;
  const roomy = heap.alloc(FRONT + compressedBound(front.length) + compressedBound(rest.length));
  const middle = compress(writeVarint(roomy + FRONT, plainSize), front.start, front.length);
  const compressedSize = compress(middle, rest.start, rest.length) - roomy - FRONT;
  const address = heap.realloc(roomy, FRONT + compressedSize);
  fillHeader(type, plainSize, compressedSize, count, encoding);
  const page = changetype<Page>(address);
  page.next = null;
  page.start = address + FRONT - header.length;
  page.length = header.length + compressedSize;
  page.plainSize = header.length + plainSize;
  memory.copy(page.start, header.start, header.length);
  return page;
}
