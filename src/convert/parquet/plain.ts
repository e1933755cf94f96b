// Parquet's PLAIN encoding of each physical type.

import { toUtf8, utf8Length } from "../../runtime/node.js";

/** A value as it is stored. A 64-bit integer is a number wherever that is exact. */
export type Stored = string | number | bigint | boolean;
export type Plain = (values: readonly Stored[]) => Uint8Array;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function ofWidth<Value>(width: number, put: (view: DataView, at: number, value: Value) => void): Plain {
  return (values) => {
    const bytes = new Uint8Array(values.length * width);
    const view = viewOf(bytes);
    for (let index = 0; index < values.length; index++) put(view, index * width, values[index] as Value);
    return bytes;
  };
}

export const plainInt32 = ofWidth<number>(4, (view, at, value) => view.setInt32(at, value, true));
export const plainDouble = ofWidth<number>(8, (view, at, value) => view.setFloat64(at, value, true));

export const plainInt64 = ofWidth<number | bigint>(8, (view, at, value) => {
  if (typeof value === "bigint") return view.setBigInt64(at, value, true);
  view.setUint32(at, value >>> 0, true);
  view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
});

/** Unlike the others, it has its highest byte first. */
export const plainInt128 = ofWidth<bigint>(16, (view, at, value) => {
  view.setBigInt64(at, value >> 64n);
  view.setBigUint64(at + 8, value);
});

export const plainBoolean: Plain = (values) => {
  const bytes = new Uint8Array(Math.ceil(values.length / 8));
  for (let index = 0; index < values.length; index++) if (values[index]) bytes[index >> 3] |= 1 << (index & 7);
  return bytes;
};

const ROOM_FOR_LENGTH = "\0\0\0\0";

/** All are encoded in one go, which is several times quicker, and each one's length is filled in after. */
export const plainText: Plain = (values) => {
  if (values.length === 0) return new Uint8Array();
  const joined = ROOM_FOR_LENGTH + values.join(ROOM_FOR_LENGTH);
  const bytes = toUtf8(joined);
  const view = viewOf(bytes);
  const isAscii = bytes.length === joined.length;
  let at = 0;
  for (const text of values as readonly string[]) {
    const length = isAscii ? text.length : utf8Length(text);
    view.setUint32(at, length, true);
    at += ROOM_FOR_LENGTH.length + length;
  }
  return bytes;
};
