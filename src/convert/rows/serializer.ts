// The slow path's half of row bytes: from a mapping's row, as an object.

import { messageOf, quoted, XmlError } from "../../util/errors.js";
import type { Column } from "../columns.js";
import type { Encoding } from "../encode/encoder.js";
import { storerOf } from "../encode/parquet/types.js";
import { jsonOfUnknown } from "../json.js";
import type { RowBuffer } from "./buffer.js";
import * as codes from "./codes.js";

type Put = (value: unknown) => void;

class Serializer {
  private readonly buffer: RowBuffer;
  private readonly format: Encoding["format"];

  constructor(buffer: RowBuffer, format: Encoding["format"]) {
    this.buffer = buffer;
    this.format = format;
  }

  members(columns: readonly Column[], keys: readonly string[], isInList: boolean): Put {
    const members = columns.map((column) => this.column(column, [...keys, column.key], isInList || column.isList));
    return (struct) => {
      for (let at = 0; at < members.length; at++) members[at]((struct as Record<string, unknown>)[columns[at].key]);
    };
  }

  private column(column: Column, keys: readonly string[], isInList: boolean): Put {
    const { buffer } = this;
    const putPresent = this.item(column, keys, isInList);
    const putItem: Put = (value) =>
      value === null || value === undefined ? buffer.addInteger(codes.NULL) : putPresent(value);
    if (!column.isList) return putItem;
    return (items) => {
      buffer.addInteger((items as unknown[]).length);
      for (const item of items as unknown[]) putItem(item);
    };
  }

  private item(column: Column, keys: readonly string[], isInList: boolean): Put {
    const { type } = column;
    if (type === "struct") {
      const putMembers = this.members(column.columns, keys, isInList);
      return (struct) => {
        this.buffer.addInteger(0);
        putMembers(struct);
      };
    }
    if (type === "text" || (type !== "unknown" && this.format !== "parquet"))
      return (value) => this.text(String(value));
    if (this.format === "parquet") return refusing(keys, type === "unknown" ? this.json : this.stored(column));
    return !isInList && (this.format === "csv" || this.format === "tsv") ? this.cell : this.json;
  }

  private text(text: string, mark?: number): void {
    const { buffer } = this;
    const head = buffer.add(mark === undefined ? 4 : 5);
    if (mark !== undefined) buffer.bytes[head + 4] = mark;
    buffer.addText(text);
    buffer.bytes.writeInt32LE(buffer.length - head - 4, head);
  }

  private readonly json: Put = (value) => this.text(jsonOfUnknown(value));

  private readonly cell: Put = (value) => {
    const json = jsonOfUnknown(value);
    if (json === "null") this.buffer.addInteger(codes.NULL);
    else
      this.text(
        json.startsWith('"') ? JSON.parse(json) : json,
        typeof value === "number" ? codes.CELL_NUMBER : codes.CELL_TEXT,
      );
  };

  private stored(column: Column): Put {
    const { buffer } = this;
    const { width, store } = storerOf(column);
    const isDouble = column.type === "double" || column.type === "decimal";
    return (value) => {
      const stored = store(value as never);
      buffer.addInteger(codes.STORED);
      const at = buffer.add(width);
      const { bytes } = buffer;
      if (isDouble) bytes.writeDoubleLE(stored as number, at);
      else if (width === 1) bytes[at] = Number(stored);
      else if (width === 4) bytes.writeInt32LE(stored as number, at);
      else if (width === 8) bytes.writeBigInt64LE(BigInt(stored), at);
      else bytes.writeBigUInt64BE(BigInt.asUintN(64, BigInt(stored)), bytes.writeBigInt64BE(BigInt(stored) >> 64n, at));
    };
  }
}

/** Makes a value that does not fit a mapping's error. */
function refusing(keys: readonly string[], put: Put): Put {
  return (value) => {
    try {
      put(value);
    } catch (cause) {
      const shown = typeof value === "object" ? "this value" : quoted(String(value));
      const reason = `The Parquet column ${quoted(keys.join("."))} cannot hold ${shown}: ${messageOf(cause)}`;
      throw new XmlError("ERR_XML_MAPPING", reason, { cause });
    }
  };
}

/** Gives the function that adds the bytes of one column of a row. */
export const columnSerializer = (buffer: RowBuffer, format: Encoding["format"], column: Column): Put =>
  new Serializer(buffer, format).members([column], [], false);

/**
 * Gives the function that adds a row's bytes to the buffer, or throws and adds nothing. The row must be one of
 * `writable(mapping, format)`.
 */
export function rowSerializer(
  buffer: RowBuffer,
  format: Encoding["format"],
  columns: readonly Column[],
  table = 0,
): (row: unknown) => void {
  const putMembers = new Serializer(buffer, format).members(columns, [], false);
  return (row) => {
    const { length } = buffer;
    try {
      buffer.addInteger(table);
      putMembers(row);
    } catch (error) {
      buffer.length = length;
      throw error;
    }
  };
}
