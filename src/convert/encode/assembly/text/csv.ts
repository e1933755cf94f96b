// Lines of CSV and TSV. As in PostgreSQL's COPY, null is an empty cell and the empty string is `""`.

import { CELL_TEXT, NULL } from "../../../rows/codes";
import { INT64, LIST, PRESENCE, STRUCT, TEXT, UNKNOWN } from "../../kinds";
import { Field } from "../fields";
import { read } from "../unaligned";
import { isFormula } from "./formula";
import { putJson } from "./json";
import { Output } from "./output";
import { nextOf, QUOTE } from "./search";

const APOSTROPHE: u8 = 0x27;
const COMMA: u8 = 0x2c;
const POINT: u8 = 0x2e;

let delimiter: u32 = 0;
let escapesFormulas = false;
let hasDecimalComma = false;
let lineStart: usize = 0;
/** A cell is text to its reader, so no number in it is too long. */
const json = new Output();

export function setDialect(byte: u32, escapes: bool, decimalComma: bool): void {
  hasDecimalComma = decimalComma;
  delimiter = byte;
  escapesFormulas = escapes;
}

function needsQuotes(start: usize, end: usize, isFirst: bool): bool {
  if (start === end || inline.always(nextOf(start, end, QUOTE, delimiter, 10, 13)) < end) return true;
  // At a line's start, DuckDB may take `#` for a comment, and PostgreSQL takes `\.` for the end of the data.
  if (isFirst && (load<u8>(start) === 0x23 || (end - start === 2 && read<u16>(start) === 0x2e5c))) return true;
  // DuckDB would take an apostrophe for the file's quote character.
  let at = start;
  while (at < end - 1 && load<u8>(at) === 0x20) at++;
  return load<u8>(at) === APOSTROPHE;
}

function putQuoted(out: Output, start: usize, end: usize, isEscaped: bool): void {
  out.reserve(end - start + 3);
  out.push<u8>(<u8>QUOTE);
  if (isEscaped) out.push<u8>(APOSTROPHE);
  for (let at = start; at <= end; ) {
    const quote = inline.always(nextOf(at, end, QUOTE, QUOTE, QUOTE, QUOTE));
    out.append(at, quote - at);
    if (quote < end) out.push<u16>(0x2222);
    at = quote + 1;
  }
  out.push<u8>(<u8>QUOTE);
}

/** Only text gets a formula escape: with one, a number such as `-INF` would be none. */
function putCell(out: Output, start: usize, end: usize, isText: bool): void {
  const isEscaped = isText && escapesFormulas && isFormula(start, end);
  out.escapedCells += i32(isEscaped);
  if (isEscaped || needsQuotes(start, end, out.length === lineStart)) putQuoted(out, start, end, isEscaped);
  else out.append(start, end - start);
  out.push<u8>(<u8>delimiter);
}

/** If the value is a number, changes its point in the input, which is read only once. */
function useDecimalComma(kind: i32, start: usize, end: usize): void {
  if (kind === UNKNOWN ? load<u8>(start) === CELL_TEXT : kind < INT64) return;
  for (let at = start; at < end; at++) if (load<u8>(at) === POINT) store<u8>(at, COMMA);
}

function putEmptyCells(out: Output, field: Field): void {
  if (field.kind !== STRUCT) out.push<u8>(<u8>delimiter);
  else for (let member = field.first; member; member = (member as Field).next) putEmptyCells(out, member);
}

/** A delimiter follows each cell. */
function putCells(out: Output, struct: Field, start: usize): usize {
  let at = start;
  for (let member = struct.first; member; member = (member as Field).next) {
    const kind = member.kind;
    const head = read<i32>(at);
    const value = at + 4;
    if (head === NULL) {
      putEmptyCells(out, member);
      at = value;
    } else if (kind === STRUCT) at = putCells(out, member, value);
    else if (kind === LIST || kind === PRESENCE) {
      json.clear();
      at = putJson(json, member, at);
      putCell(out, json.start, json.end, false);
    } else {
      at = value + head;
      if (hasDecimalComma) useDecimalComma(kind, value, at);
      if (kind === UNKNOWN) putCell(out, value + 1, at, load<u8>(value) === CELL_TEXT);
      else putCell(out, value, at, kind === TEXT);
    }
  }
  return at;
}

/** Without its line end. Gives the end of the row's bytes. */
export function putCsvLine(out: Output, root: Field, start: usize): usize {
  lineStart = out.length;
  const end = putCells(out, root, start);
  // With no columns at all, a row still needs something on its line.
  if (root.first) out.end--;
  else out.push<u16>(0x2222);
  return end;
}
