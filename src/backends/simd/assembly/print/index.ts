// What src/print may call.

import { CSV_FIELDS, CSV_STRUCTS, JSON_STRUCTS, OBJECTS, PRINTED } from "../../print-codes";
import { LF, QUOTE } from "../ascii";
import { tape } from "../memory";
import { known, NAMES, preserves } from "./elements";
import { noteMatches, PROGRAM, putRow, row } from "./fields";
import { objects, putObject } from "./objects";
import { OUTPUT, output, put } from "./output";
import { putRecord } from "./structs";
import { value } from "./values";

let form: i32 = OBJECTS;

/** Gives the address at which the host is to write the program. */
export function beginPrinting(newForm: i32, fields: usize, whitespace: i32, escapesFormulas: bool): usize {
  form = newForm;
  row.fields = fields;
  row.isCsv = form === CSV_FIELDS || form === CSV_STRUCTS;
  row.escapesFormulas = escapesFormulas;
  value.mode = whitespace;
  output.at = OUTPUT;
  return PROGRAM;
}

/** `traits` are all that some name has. Gives the address at which the host is to describe the names. */
export function describeNames(traits: i32): usize {
  known.traits = traits;
  return NAMES;
}

/** Adds the line of the element that starts at this word of the tape, or else nothing. */
export function printRecord(start: i32, isPreservedOutside: bool, allowsProse: bool): i32 {
  const element = tape.address(start);
  const before = output.at;
  output.status = PRINTED;
  objects.allowsProse = allowsProse;
  if (form === OBJECTS) putObject(element, preserves(element, isPreservedOutside), 0, 0);
  else if (form === JSON_STRUCTS || form === CSV_STRUCTS) putRecord(element, preserves(element, isPreservedOutside));
  else putRow(element, preserves(element, isPreservedOutside));
  if (row.isCsv && output.at === before) {
    // Readers pass over a line with nothing on it.
    put(QUOTE);
    put(QUOTE);
  }
  put(LF);
  if (output.status === PRINTED) noteMatches();
  else output.at = before;
  return output.status;
}

export function printedAddress(): usize {
  return OUTPUT;
}

/** Gives the length of what is printed, and starts anew. */
export function takePrinted(): usize {
  const length = output.at - OUTPUT;
  output.at = OUTPUT;
  return length;
}
