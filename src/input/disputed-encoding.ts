import { joinBytes, NO_BYTES } from "../util/utf8.js";
import { transcoderFor } from "./encodings.js";
import type { Transcoder } from "./transcoders.js";

/** This many bytes in a row are hardly ever valid UTF-8 by chance. */
const ENOUGH_BYTES = 32;
/** ISO-2022-JP has no high bytes, and begins all that is not ASCII with this, which XML forbids. */
const ESCAPE = 0x1b;
const UTF8 = /^(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+/;
const LONGEST_CHARACTER = 4;

/** Text that is either in UTF-8 or in one other encoding. The first bytes that are not ASCII decide. */
export class DisputedEncoding implements Transcoder {
  private readonly other: string;
  private readonly onDecided: (encoding: string, transcoder: Transcoder | null) => void;
  private held = NO_BYTES;

  /** Once `onDecided` has been called, all further bytes are for the transcoder that it was given. */
  constructor(other: string, onDecided: (encoding: string, transcoder: Transcoder | null) => void) {
    this.other = other;
    this.onDecided = onDecided;
  }

  write(chunk: Uint8Array): Uint8Array {
    const bytes = this.held.length > 0 ? joinBytes([this.held, chunk]) : chunk;
    let start = 0;
    while (start < bytes.length && bytes[start] < 0x80 && bytes[start] !== ESCAPE) start++;
    const sample = bytes.subarray(start, start + ENOUGH_BYTES);
    const end = sample.findIndex((byte) => byte < 0x80);
    if (end < 0 && sample.length < ENOUGH_BYTES) {
      this.held = new Uint8Array(sample);
      return bytes.subarray(0, start);
    }
    const fitting = UTF8.exec(String.fromCharCode(...sample))?.[0].length ?? 0;
    const isUtf8 = end < 0 ? fitting > ENOUGH_BYTES - LONGEST_CHARACTER : end > 0 && fitting === end;
    const encoding = isUtf8 ? "utf-8" : this.other;
    const transcoder = transcoderFor(encoding);
    this.onDecided(encoding, transcoder);
    return transcoder ? transcoder.write(bytes) : bytes;
  }

  /** A document ends in ASCII, so these bytes are an error in either encoding. */
  end(): Uint8Array {
    return this.held;
  }
}
