// Thrift's compact protocol, as far as Parquet's footer needs it.

import { toUtf8 } from "../../../util/runtime/node.js";

/** A number is an i32, and a bigint an i64. */
type Value = boolean | number | bigint | string | Uint8Array | readonly Value[] | Struct;

/** Values by the numbers of their fields, which may be at most 15 apart. */
export interface Struct {
  readonly [field: number]: Value | undefined;
}

const TYPES = { true: 1, false: 2, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 };
const LONG_LIST = 15;

function typeOf(value: Value): number {
  if (typeof value === "boolean") return TYPES[`${value}`];
  if (typeof value === "number") return TYPES.i32;
  if (typeof value === "bigint") return TYPES.i64;
  if (typeof value === "string" || ArrayBuffer.isView(value)) return TYPES.binary;
  return Array.isArray(value) ? TYPES.list : TYPES.struct;
}

/** No integer in it may be negative, and no list may hold booleans. */
export function thriftOf(top: Struct): Uint8Array {
  let bytes = new Uint8Array(1024);
  let length = 0;

  function putByte(byte: number): void {
    if (length === bytes.length) {
      const full = bytes;
      bytes = new Uint8Array(length * 2);
      bytes.set(full);
    }
    bytes[length++] = byte;
  }

  function putVarint(value: number): void {
    let rest = value;
    for (; rest > 127; rest = Math.floor(rest / 128)) putByte((rest % 128) | 128);
    putByte(rest);
  }

  function putList(items: readonly Value[]): void {
    putByte((Math.min(items.length, LONG_LIST) << 4) | typeOf(items[0] ?? {}));
    if (items.length >= LONG_LIST) putVarint(items.length);
    for (const item of items) put(item);
  }

  function putStruct(struct: Struct): void {
    let last = 0;
    for (const [field, value] of Object.entries(struct)) {
      if (value === undefined) continue;
      putByte(((Number(field) - last) << 4) | typeOf(value));
      last = Number(field);
      // A boolean's type says it all.
      if (typeof value !== "boolean") put(value);
    }
    putByte(0);
  }

  function put(value: Value): void {
    const type = typeOf(value);
    if (type === TYPES.struct) putStruct(value as Struct);
    else if (type === TYPES.list) putList(value as Value[]);
    else if (type === TYPES.binary) {
      const binary = typeof value === "string" ? toUtf8(value) : (value as Uint8Array);
      putVarint(binary.length);
      for (const byte of binary) putByte(byte);
    } else putVarint(Number(value) * 2); // The lowest bit is the sign.
  }

  putStruct(top);
  return bytes.subarray(0, length);
}
