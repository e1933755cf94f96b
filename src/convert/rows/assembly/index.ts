// What walker.ts may call.

import * as codes from "../walk-codes";
import { preserves } from "./elements";
import { filterRecord } from "./filter";
import { MEMBER_BYTES, program } from "./members";
import { output, Region, setWord, walk, word } from "./memory";
import { descriptions, details, names } from "./names";
import { bindings, namespaces } from "./namespaces";
import { objects, putObject } from "./objects";
import { putMembers, rows } from "./rows";
import { putAscii } from "./strings";
import { putTableRows, rowTables, source, tables } from "./tables";
import { value } from "./values";

const instructions = new Region();
const givenColumns = new Region();
/** The tape's words, and then its text. */
const tape = new Region();
let tapeText: usize = 0;
let isPreservedOutside: bool = false;

/** Gives the address at which the host is to write a program of this length. */
export function reserveProgram(bytes: usize): usize {
  program.base = instructions.reserve(bytes);
  return program.base;
}

export function configure(whitespace: i32, uris: usize, urisEnd: usize, usesNamespaces: bool): void {
  value.mode = whitespace;
  namespaces.uris = uris;
  namespaces.urisEnd = urisEnd;
  program.usesNamespaces = usesNamespaces;
}

export function clearNames(): void {
  descriptions.clear();
  details.clear();
}

/** `negative` is how many names in all come before name 0. Gives the address at which the host is to describe these. */
export function addNames(count: usize, negative: usize, traits: i32): usize {
  const at = descriptions.add(count * (codes.NAME_SIZE << 2));
  names.base = descriptions.base + negative * (codes.NAME_SIZE << 2);
  names.traits = traits;
  return at;
}

export function addDetails(bytes: usize): usize {
  return details.add(bytes);
}

/** Says what the next records inherit. */
export function setScope(isPreserved: bool, hasBindings: bool, prefixes: usize): void {
  isPreservedOutside = isPreserved;
  rows.hasOuterBindings = hasBindings;
  memory.fill(bindings.reserve(prefixes), 0, prefixes);
}

/** Gives the address at which the host is to write the words, and after them the text. */
export function reserveTape(words: usize, units: usize, firstId: f64): usize {
  tapeText = tape.reserve((words << 2) + (units << 1)) + (words << 2);
  tables.firstId = <u64>firstId;
  return tape.base;
}

function begin(start: usize): void {
  walk.isDeclined = namespaces.isResolved = false;
  walk.record = tape.base + (start << 2);
  walk.text = tapeText;
  if (names.traits & (codes.HAS_RULES | codes.IS_DROPPED | codes.HIDES_ATTRIBUTE_PREFIX)) filterRecord();
}

function end(before: usize): bool {
  if (walk.isDeclined) output.at = output.base + before;
  return !walk.isDeclined;
}

/** Gives the address at which the host is to write the given columns of the next rows. */
export function reserveGiven(bytes: usize): usize {
  return givenColumns.reserve(bytes);
}

/** Adds the row of the element that starts at this word of the tape, or gives false and adds nothing. */
export function writeRow(start: usize): bool {
  const before = output.length;
  const record = program.base;
  begin(start);
  output.push<i32>(0);
  rows.given = givenColumns.base;
  if (!walk.isDeclined) putMembers(record, walk.record, preserves(walk.record, isPreservedOutside));
  if (!walk.isDeclined)
    for (
      let at = <usize>word(record, codes.MEMBER_INNER);
      at < <usize>word(record, codes.MEMBER_INNER_END);
      at += MEMBER_BYTES
    )
      setWord(at, codes.MEMBER_HAS_MATCHED, word(at, codes.MEMBER_HAS_MATCHED) | word(at, codes.MEMBER_IS_SET));
  return end(before);
}

/** The same for its rows in related tables. `table` is its own, and `parentId` is negative if it has no parent row. */
export function writeTableRows(start: usize, table: usize, parentId: f64): bool {
  const before = output.length;
  const rowsBefore = rowTables.length;
  begin(start);
  if (!walk.isDeclined)
    putTableRows(
      program.base + table * MEMBER_BYTES,
      walk.record,
      preserves(walk.record, isPreservedOutside),
      <i64>parentId,
      0,
    );
  if (walk.isDeclined) rowTables.at = rowTables.base + rowsBefore;
  return end(before);
}

/** Gives the address at which the host is to write the value of `_source`. */
export function reserveSource(bytes: usize): usize {
  source.clear();
  return source.add(bytes);
}

export function rowTablesAddress(): usize {
  return rowTables.base;
}

/** Gives the number of rows in related tables since the last call. */
export function takeRowTables(): usize {
  const count = rowTables.length >> 2;
  rowTables.clear();
  return count;
}

/** The same as `writeRow` for a line with the JSON of the element's `toObject()`. */
export function writeObject(start: usize, allowsMixedContent: bool): bool {
  const before = output.length;
  objects.allowsMixedContent = allowsMixedContent;
  begin(start);
  if (!walk.isDeclined) putObject(walk.record, preserves(walk.record, isPreservedOutside), 0, 0);
  putAscii("\n");
  return end(before);
}

export function outputAddress(): usize {
  return output.base;
}

/** Gives the length of what is written, and starts anew. */
export function takeOutput(): usize {
  const length = output.length;
  output.clear();
  return length;
}
