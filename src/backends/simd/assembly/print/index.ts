// What src/print may call.

import { CSV_FIELDS, CSV_STRUCTS, JSON_STRUCTS, OBJECTS, PRINTED } from "../../print-codes";
import { LF } from "../ascii";
import { tape } from "../memory";
import { known, NAMES, preserves } from "./elements";
import { noteMatches, PROGRAM, putRow, row } from "./fields";
import { objects, putObject } from "./objects";
import { OUTPUT, output, put } from "./output";
import { csv } from "./strings";
import { putRecord } from "./structs";
import { numbers } from "./types";
import { value } from "./values";

let form: i32 = OBJECTS;
/** Of the lines that are printed and not yet taken. */
let escapedCells: i32 = 0;

/** Gives the address at which the host is to write the program. */
export function beginPrinting(
  newForm: i32,
  fields: usize,
  whitespace: i32,
  escapesFormulas: bool,
  delimiter: u32,
): usize {
  form = newForm;
  row.fields = fields;
  row.isCsv = form === CSV_FIELDS || form === CSV_STRUCTS;
  row.escapesFormulas = escapesFormulas;
  csv.delimiter = delimiter;
  value.mode = whitespace;
  takePrinted();
  return PROGRAM;
}

/** `traits` are all that some name has. Gives the address at which the host is to describe the names. */
export function describeNames(traits: i32): usize {
  known.traits = traits;
  return NAMES;
}

/** Adds the line of the element that starts at this word of the tape, or else nothing. */
export function printRecord(start: i32, isPreservedOutside: bool, allowsProse: bool, allowsLongNumbers: bool): i32 {
  const element = tape.address(start);
  const before = output.at;
  output.status = PRINTED;
  objects.allowsProse = allowsProse;
  numbers.allowsLong = allowsLongNumbers || row.isCsv;
  csv.lineStart = before;
  csv.escapedCells = 0;
  if (form === OBJECTS) putObject(element, preserves(element, isPreservedOutside), 0, 0);
  else if (form === JSON_STRUCTS || form === CSV_STRUCTS) putRecord(element, preserves(element, isPreservedOutside));
  else putRow(element, preserves(element, isPreservedOutside));
  put(LF);
  if (output.status === PRINTED) {
    noteMatches();
    escapedCells += csv.escapedCells;
  } else output.at = before;
  return output.status;
}

export function escapedCellCount(): i32 {
  return escapedCells;
}

export function printedAddress(): usize {
  return OUTPUT;
}

/** Gives the length of what is printed, and starts anew. */
export function takePrinted(): usize {
  const length = output.at - OUTPUT;
  output.at = OUTPUT;
  escapedCells = 0;
  return length;
}
