// Converts any encoding to UTF-8. Invalid input becomes a byte that UTF-8 never has, so that the backend meets the
// error in order: after the records before it, with a line and column, and subject to `recover`.

import { textDecoder, toUtf8 } from "../util/runtime/node.js";
import { joinBytes, NO_BYTES } from "../util/utf8.js";

const UNFIT = 0xff;
/** The first byte of a character, with no more to come. */
const CUT_CHARACTER = Uint8Array.of(0xc2);
const LONE_SURROGATE = /[\ud800-\udfff]/u;

export interface Transcoder<Input = Uint8Array> {
  write(chunk: Input): Uint8Array;
  end(): Uint8Array;
}

const markingUnfit = (text: string, unfit: RegExp | string): Uint8Array =>
  joinBytes(text.split(unfit).flatMap((part, index) => [index > 0 ? Uint8Array.of(UNFIT) : NO_BYTES, toUtf8(part)]));

/** JavaScript strings, of which one may end in the middle of a surrogate pair. */
export class StringTranscoder implements Transcoder<string> {
  private high = "";

  write(chunk: string): Uint8Array {
    let text = this.high + chunk;
    this.high = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800 ? text.slice(-1) : "";
    if (this.high) text = text.slice(0, -1);
    return text.isWellFormed() ? toUtf8(text) : markingUnfit(text, LONE_SURROGATE);
  }

  end(): Uint8Array {
    return this.high ? CUT_CHARACTER : NO_BYTES;
  }
}

/** Encodings whose units are code points, or halves of one: ASCII, Latin-1, UTF-16 and UTF-32. */
export class UnitTranscoder implements Transcoder {
  private readonly width: 1 | 2 | 4;
  private readonly isLittleEndian: boolean;
  private readonly highest: number;
  private rest = NO_BYTES;

  constructor(width: 1 | 2 | 4, isLittleEndian: boolean, highest = 0x10ffff) {
    this.width = width;
    this.isLittleEndian = isLittleEndian;
    this.highest = highest;
  }

  write(chunk: Uint8Array): Uint8Array {
    const { width, isLittleEndian, highest } = this;
    const input = this.rest.length > 0 ? joinBytes([this.rest, chunk]) : chunk;
    const view = new DataView(input.buffer, input.byteOffset, input.length);
    const output = new Uint8Array(input.length * 2);
    let length = 0;
    let at = 0;
    for (; at + width <= input.length; at += width) {
      let code =
        width === 1 ? input[at] : width === 2 ? view.getUint16(at, isLittleEndian) : view.getUint32(at, isLittleEndian);
      if (width === 2 && code >> 10 === 0xd800 >> 10) {
        if (at + 4 > input.length) break;
        const low = view.getUint16(at + 2, isLittleEndian);
        if (low >> 10 === 0xdc00 >> 10) {
          code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
          at += 2;
        }
      }
      if (code < 0x80) output[length++] = code;
      else if (code > highest || code >> 11 === 0xd800 >> 11) output[length++] = UNFIT;
      else {
        const following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
        output[length++] = (0xff80 >> following) | (code >> (6 * following));
        for (let shift = 6 * (following - 1); shift >= 0; shift -= 6)
          output[length++] = 0x80 | ((code >> shift) & 0x3f);
      }
    }
    this.rest = Uint8Array.from(input.subarray(at));
    return output.subarray(0, length);
  }

  end(): Uint8Array {
    return this.rest.length > 0 ? CUT_CHARACTER : NO_BYTES;
  }
}

/** All that `TextDecoder` knows. It always streams, since Node 20 gets windows-1252 wrong in single calls. */
export class TableTranscoder implements Transcoder {
  private readonly lenient: Pick<TextDecoder, "decode">;
  /** Only GB18030 can encode U+FFFD itself. While a strict decoder accepts the same bytes, a U+FFFD is real. */
  private strict: TextDecoder | null;

  constructor(label: string) {
    this.lenient = textDecoder(label);
    this.strict = label === "gb18030" ? new TextDecoder(label, { fatal: true }) : null;
  }

  write(chunk: Uint8Array): Uint8Array {
    try {
      this.strict?.decode(chunk, { stream: true });
    } catch {
      this.strict = null;
    }
    let text: string;
    try {
      text = this.lenient.decode(chunk, { stream: true });
    } catch {
      // Node's runs out of room when a tiny chunk ends a bad sequence that an earlier one began.
      return joinBytes([Uint8Array.of(UNFIT), this.write(chunk)]);
    }
    return !this.strict && text.includes("\ufffd") ? markingUnfit(text, "\ufffd") : toUtf8(text);
  }

  end(): Uint8Array {
    return this.lenient.decode() === "" ? NO_BYTES : CUT_CHARACTER;
  }
}
