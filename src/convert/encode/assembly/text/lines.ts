// Each table's rows as lines of text.

import { input } from "../bytes";
import { rootOf } from "../fields";
import { read } from "../unaligned";
import { putCsvLine, setDialect } from "./csv";
import { escapeOnlyWhatJsonMust, putMembers } from "./json";
import { Output } from "./output";

let isCsv = false;
let endsWithCrlf = false;
/** The lines that were taken last. The host may still read them. */
let taken: usize = 0;

export function useCsv(delimiter: u32, escapesFormulas: bool, hasDecimalComma: bool, hasCrlf: bool): void {
  isCsv = true;
  endsWithCrlf = hasCrlf;
  setDialect(delimiter, escapesFormulas, hasDecimalComma);
  escapeOnlyWhatJsonMust();
}

function outputOf(table: i32): Output {
  const root = rootOf(table);
  if (!root.rows) {
    const out = new Output();
    out.table = table;
    out.wantsLongNumbers = !isCsv;
    root.rows = changetype<usize>(out);
  }
  return changetype<Output>(root.rows);
}

function freeTaken(): void {
  if (taken) heap.free(taken);
  taken = 0;
}

export function addTextRows(): void {
  freeTaken();
  for (let at = input.start; at < input.end; ) {
    const table = read<i32>(at);
    const out = outputOf(table);
    at = isCsv ? putCsvLine(out, rootOf(table), at + 4) : putMembers(out, rootOf(table), at + 4);
    if (endsWithCrlf) out.push<u8>(13);
    out.push<u8>(10);
  }
}

export function textAddress(table: i32): usize {
  return outputOf(table).start;
}

export function textLength(table: i32): usize {
  return rootOf(table).rows ? outputOf(table).length : 0;
}

export function escapedCells(table: i32): i32 {
  return outputOf(table).escapedCells;
}

/** Starts the table anew. Its lines stay where they are until rows are next added or taken. */
export function takeText(table: i32): void {
  const root = rootOf(table);
  freeTaken();
  taken = textAddress(table);
  heap.free(root.rows);
  root.rows = 0;
}
