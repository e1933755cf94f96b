// Parquet stores only leaves. Nesting is told by two numbers for each value or null: its definition level, which is how
// many steps of its path are there, and its repetition level, which is the list that it adds an item to.

import { NULL, STORED } from "../../../rows/codes";
import { LIST, PRESENCE, STRUCT } from "../../kinds";
import { Field } from "../fields";
import { read } from "../unaligned";
import { Chunk } from "./chunk";
import { putStored } from "./values";

const LEVELS_WEIGHT: usize = 2;
const VALUE_WEIGHT: usize = 16;

/** About how many bytes the current row has taken. */
export let rowWeight: usize = 0;

/** Tells the leaves under a field that their path ends at this level. */
function addAbsent(field: Field, repetition: i32, definition: i32): void {
  if (field.kind > LIST) {
    changetype<Chunk>(field.chunk).levels.push<u16>(<u16>((repetition << 8) | definition));
    rowWeight += LEVELS_WEIGHT;
  } else for (let inner = field.first; inner; inner = (inner as Field).next) addAbsent(inner, repetition, definition);
}

/** Like all that shred a field, it gives the end of the field's bytes. */
function shredValue(field: Field, head: i32, start: usize, repetition: i32): usize {
  const chunk = changetype<Chunk>(field.chunk);
  const values = chunk.values;
  const length = head === STORED ? chunk.width : <usize>head;
  chunk.levels.push<u16>(<u16>((repetition << 8) | (field.definition + 1)));
  chunk.valueCount++;
  rowWeight += VALUE_WEIGHT;
  if (chunk.width === 0) {
    // Parquet, too, has a text's length before it.
    values.append(start - 4, length + 4);
    rowWeight += length;
  } else if (head === STORED) values.append(start, length);
  else if (field.kind === PRESENCE) values.push<u8>(1);
  else putStored(values, field, start, start + length);
  return start + length;
}

function shredItems(list: Field, count: i32, start: usize, repetition: i32): usize {
  let at = start;
  if (count === 0) addAbsent(list, repetition, list.definition + 1);
  for (let index = 0; index < count; index++)
    at = shred(changetype<Field>(list.first), at, index ? list.repetition : repetition);
  return at;
}

function shredMembers(struct: Field, start: usize, repetition: i32): usize {
  let at = start;
  for (let member = struct.first; member; member = (member as Field).next) at = shred(member, at, repetition);
  return at;
}

function shred(field: Field, start: usize, repetition: i32): usize {
  const head = read<i32>(start);
  const at = start + 4;
  if (head === NULL) {
    addAbsent(field, repetition, field.definition);
    return at;
  }
  if (field.kind === STRUCT) return shredMembers(field, at, repetition);
  if (field.kind === LIST) return shredItems(field, head, at, repetition);
  return shredValue(field, head, at, repetition);
}

/** The root of a table without columns is itself the leaf, since a file must have one. */
export function shredRow(root: Field, start: usize): usize {
  rowWeight = 0;
  return root.kind === PRESENCE ? shredValue(root, 0, start, 0) : shredMembers(root, start, 0);
}
