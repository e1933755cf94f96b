// The columns of all tables, as trees.

import { Bytes, input } from "./bytes";

/** A struct, a list or a leaf. */
@unmanaged
export class Field {
  kind: i32 = 0;
  scale: i32 = 0;
  /** A struct's first member, or a list's item. */
  first: Field | null = null;
  last: Field | null = null;
  next: Field | null = null;
  /** What stands before its value in JSON, such as `,"id":`. */
  label: usize = 0;
  labelLength: usize = 0;
  /** Parquet's definition level where it is null. */
  definition: i32 = 0;
  /** Parquet's repetition level of the innermost list, which may be itself. */
  repetition: i32 = 0;
  /** A leaf's `Chunk`, for Parquet. */
  chunk: usize = 0;
  /** A root's rows so far: an `Output` for text, or a `Group` for Parquet. */
  rows: usize = 0;
}

const roots = new Bytes();

/** The struct of a table's columns. */
export function rootOf(table: i32): Field {
  return load<Field>(roots.start + (table << 2));
}

/** Without a parent, it is the root of the next table. The input is its label. */
export function addField(parent: Field | null, kind: i32, scale: i32): Field {
  const field = new Field();
  field.kind = kind;
  field.scale = scale;
  field.labelLength = input.length;
  field.label = heap.alloc(input.length + 16);
  memory.copy(field.label, input.start, input.length);
  if (!parent) {
    roots.push<usize>(changetype<usize>(field));
    return field;
  }
  const last = parent.last;
  if (last) last.next = field;
  else parent.first = field;
  parent.last = field;
  return field;
}
