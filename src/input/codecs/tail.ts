// Checks the bytes after a file's last whole stream: padding, a server's message, or a further stream that must not be
// lost.

import { XmlError } from "../../util/errors.js";
import { joinBytes, NO_BYTES } from "../../util/utf8.js";
import { ANY, cutArchive, type Format } from "../compression.js";

/** How a further stream begins, at a length that other bytes will hardly match by chance. */
const STARTS: Partial<Record<Format, readonly number[]>> = {
  gzip: [0x1f, 0x8b, 0x08],
  bzip2: [0x42, 0x5a, 0x68, ANY, 0x31, 0x41, 0x59, 0x26, 0x53, 0x59],
  xz: [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00],
  zstd: [0x28, 0xb5, 0x2f, 0xfd],
};
/** A file that ends in the first bytes of this signature is truncated, too. */
const SKIPPABLE_FRAME = [0x2a, 0x4d, 0x18];

function matches(start: readonly number[], bytes: Uint8Array, at: number): number {
  let count = 0;
  for (let index = 0; index < start.length && at + index < bytes.length; index++) {
    if (start[index] === ANY || start[index] === bytes[at + index]) count++;
  }
  return count;
}

export class Tail {
  length = 0;
  private isPadding = true;
  /** The end of what was seen, in case a stream begins there. */
  private last: Uint8Array = NO_BYTES;
  private readonly start: readonly number[];

  constructor(private readonly format: Format) {
    this.start = STARTS[format] ?? [];
  }

  add(chunk: Uint8Array): void {
    const { start } = this;
    const isAllSeen = this.last.length === this.length;
    this.length += chunk.length;
    this.isPadding &&= chunk.every((byte) => byte === 0);
    if (start.length === 0) return;
    const bytes = joinBytes([this.last, chunk]);
    if (isAllSeen && bytes.length >= start.length && matches(start, bytes, 0) >= start.length - 1)
      throw new Error("a later stream's first bytes are wrong");
    for (let at = bytes.indexOf(start[0]); at >= 0; at = bytes.indexOf(start[0], at + 1)) {
      if (matches(start, bytes, at) === start.length) throw new Error("other bytes lie between two of its streams");
    }
    this.last = bytes.slice(-start.length);
  }

  /** The warning to give, if any. */
  end(): XmlError | null {
    const { format, last, length } = this;
    if (this.isPadding) return null;
    const isSkippable = format === "zstd" && last[0] >> 4 === 5 && matches(SKIPPABLE_FRAME, last, 1) === length - 1;
    if (isSkippable || matches(this.start, last, 0) === length) throw cutArchive(format);
    const what = length === 1 ? "1 byte" : `${length} bytes`;
    return new XmlError("ERR_XML_SOURCE", `Ignored ${what} after the end of the ${format} data`);
  }
}
