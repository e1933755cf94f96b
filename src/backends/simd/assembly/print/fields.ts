// A record as a row of fields, each of which follows its own path.

import {
  ALL_TEXT,
  ATTRIBUTE_VALUE,
  FIELD_ATTRIBUTE,
  FIELD_COUNT,
  FIELD_HAS_MATCHED,
  FIELD_LEAD,
  FIELD_LEAD_END,
  FIELD_MATCHES,
  FIELD_SIZE,
  FIELD_STEPS,
  FIELD_STEPS_END,
  FIELD_VALUE,
  MANY,
  MAY_SAY_NIL,
  ONE,
  PRINTED,
  PROGRAM_BYTES,
  STEP_ATTRIBUTE,
  STEP_IS_ANY_DEPTH,
  STEP_NAME,
  STEP_POSITION,
  STEP_SIZE,
  STEP_VALUE,
  STEP_VALUE_END,
} from "../../print-codes";
import { LEFT_BRACKET, QUOTE, RIGHT_BRACKET } from "../ascii";
import { setWord } from "../tokens";
import {
  attributeOf,
  attributeWith,
  DEEPEST,
  firstChildOf,
  hasValue,
  known,
  nextSiblingOf,
  preserves,
  symbolOf,
  valueEnd,
  valueStart,
  word,
} from "./elements";
import { RIGHT_BRACE } from "./objects";
import { decline, output, put, putBytes, putNull } from "./output";
import { COMMA, putCell, putJsonString, putJsonStringInCell } from "./strings";
import { isValueBlank, readText, value } from "./values";

export const PROGRAM: usize = memory.data(PROGRAM_BYTES + 16, 16);
const FIELD_BYTES: usize = FIELD_SIZE << 2;

export namespace row {
  export let fields: usize = 0;
  export let isCsv: bool = false;
  export let escapesFormulas: bool = false;
}

/** The field being printed, and how many matches it has had. */
let field: usize = 0;
let matches: i32 = 0;

export function pointer(address: usize, index: i32): usize {
  return PROGRAM + <usize>word(address, index);
}

function putMatch(from: usize, to: usize): void {
  if (word(field, FIELD_COUNT) === MANY) {
    if (row.isCsv && matches === 0) put(QUOTE);
    put(matches === 0 ? LEFT_BRACKET : COMMA);
    if (row.isCsv) putJsonStringInCell(from, to);
    else putJsonString(from, to);
  } else if (matches > 0) decline();
  else if (row.isCsv) putCell(from, to, row.escapesFormulas);
  else putJsonString(from, to);
  matches++;
}

/** At the end of the field's path. */
function arrive(element: usize, isPreserved: bool): void {
  const wanted = word(field, FIELD_VALUE);
  if (wanted === ATTRIBUTE_VALUE) {
    const attribute = attributeOf(element, word(field, FIELD_ATTRIBUTE));
    if (attribute) putMatch(valueStart(element, attribute), valueEnd(attribute));
    return;
  }
  readText(element, isPreserved, wanted === ALL_TEXT);
  // Whether it is nil depends on namespaces, which are not known here.
  if (known.traits & MAY_SAY_NIL && isValueBlank() && attributeWith(element, MAY_SAY_NIL)) decline();
  putMatch(value.from, value.to);
}

function hasWantedAttribute(element: usize, step: usize): bool {
  const attribute = attributeOf(element, word(step, STEP_ATTRIBUTE));
  const from = pointer(step, STEP_VALUE);
  return attribute !== 0 && hasValue(element, attribute, from, pointer(step, STEP_VALUE_END) - from);
}

function follow(parent: usize, step: usize, isPreserved: bool, depth: i32): void {
  const name = word(step, STEP_NAME);
  const next = step + (STEP_SIZE << 2);
  let position = 0;
  if (depth > DEEPEST) decline();
  else
    for (let child = inline.always(firstChildOf(parent)); child; child = inline.always(nextSiblingOf(child))) {
      if (
        (name === 0 || name === symbolOf(child)) &&
        (word(step, STEP_ATTRIBUTE) === 0 || hasWantedAttribute(child, step)) &&
        (word(step, STEP_POSITION) === 0 || word(step, STEP_POSITION) === ++position)
      ) {
        if (next === pointer(field, FIELD_STEPS_END)) arrive(child, preserves(child, isPreserved));
        else follow(child, next, preserves(child, isPreserved), depth + 1);
      }
      if (word(step, STEP_IS_ANY_DEPTH)) follow(child, step, preserves(child, isPreserved), depth + 1);
    }
}

function putField(element: usize, isPreserved: bool): void {
  const steps = pointer(field, FIELD_STEPS);
  matches = 0;
  putBytes(pointer(field, FIELD_LEAD), word(field, FIELD_LEAD_END) - word(field, FIELD_LEAD));
  if (steps === pointer(field, FIELD_STEPS_END)) arrive(element, isPreserved);
  else follow(element, steps, isPreserved, 0);
  setWord(field, FIELD_MATCHES, matches);

  const count = word(field, FIELD_COUNT);
  if (count === MANY) {
    if (matches === 0) put(LEFT_BRACKET);
    put(RIGHT_BRACKET);
    if (row.isCsv && matches > 0) put(QUOTE);
  } else if (matches === 0) {
    if (count === ONE) decline();
    else if (!row.isCsv) putNull();
  }
}

export function putRow(element: usize, isPreserved: bool): void {
  const end = PROGRAM + row.fields * FIELD_BYTES;
  for (field = PROGRAM; field < end && output.status === PRINTED; field += FIELD_BYTES) putField(element, isPreserved);
  if (!row.isCsv) put(RIGHT_BRACE);
}

/** Once the row is known to count. */
export function noteMatches(): void {
  for (let at = PROGRAM, end = PROGRAM + row.fields * FIELD_BYTES; at < end; at += FIELD_BYTES)
    setWord(at, FIELD_HAS_MATCHED, word(at, FIELD_HAS_MATCHED) | word(at, FIELD_MATCHES));
}
