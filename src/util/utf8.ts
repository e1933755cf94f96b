import { quicklyDecoded, utf8Length } from "./runtime/node.js";

const lenient = new TextDecoder("utf-8", { ignoreBOM: true });

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export const decodeUtf8 = (bytes: Uint8Array): string => lenient.decode(bytes);

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Where the character that `bytes` ends in the middle of begins, or `bytes.length` when none is cut. */
function wholeLength(bytes: Uint8Array): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** Decodes up to a cut character or the first bytes that are not UTF-8, which make it `isBroken`. */
export function decodeValid(bytes: Uint8Array): { text: string; length: number; isBroken: boolean } {
  const whole = wholeLength(bytes);
  const valid = quicklyDecoded(bytes.subarray(0, whole));
  if (valid !== null) return { text: valid, length: whole, isBroken: false };
  const text = decodeUtf8(bytes.subarray(0, whole));
  let length = 0;
  for (let from = 0, at = text.indexOf("\ufffd"); at >= 0; from = at, at = text.indexOf("\ufffd", at + 1)) {
    length += utf8Length(text.slice(from, at));
    const isWritten = bytes[length] === 0xef && bytes[length + 1] === 0xbf && bytes[length + 2] === 0xbd;
    if (!isWritten) return { text: text.slice(0, at), length, isBroken: true };
  }
  return { text, length: whole, isBroken: false };
}
