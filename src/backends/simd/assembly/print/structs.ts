// A record as structs, lists and typed values. In CSV a struct is its members' cells, and a list is JSON in one cell.

import {
  AS_BOOLEAN,
  AS_STRUCT,
  AS_TEXT,
  AS_UNPRINTABLE,
  FROM_ATTRIBUTE,
  FROM_CHILD,
  FROM_NAME,
  FROM_TEXT,
  MANY,
  MEMBER_COUNT,
  MEMBER_EXTENT,
  MEMBER_FIRST_MATCH,
  MEMBER_INNER,
  MEMBER_INNER_END,
  MEMBER_LEAD,
  MEMBER_LEAD_END,
  MEMBER_MATCHES,
  MEMBER_NAME,
  MEMBER_SOURCE,
  MEMBER_TYPE,
  NAME_HIDDEN_BYTES,
  OPTIONAL,
  PRINTED,
} from "../../print-codes";
import { LEFT_BRACKET, LOWER_A, LOWER_CASE_BIT, QUOTE, RIGHT_BRACKET } from "../ascii";
import { lengthOf, spellingOf } from "../names";
import {
  aboutName,
  firstChildOf,
  nameOf,
  nextSiblingOf,
  preserves,
  symbolOf,
  valueEnd,
  valueStart,
  word,
} from "./elements";
import { PROGRAM, pointer, row } from "./fields";
import { MEMBER_BYTES, memberFor, placeAttributes, placeContents } from "./members";
import { RIGHT_BRACE } from "./objects";
import { decline, output, put, putBytes, putNull } from "./output";
import { COMMA, csv, putBare, putCell, putJsonString, putJsonStringInCell } from "./strings";
import { fitsType } from "./types";
import { readText, value } from "./values";

// Where a value is written.
const IN_JSON = 0;
const IN_CELLS = 1;
const IN_JSON_IN_CELL = 2;

function putAbsent(member: usize, place: i32): void {
  if (word(member, MEMBER_COUNT) !== OPTIONAL) decline();
  else if (place !== IN_CELLS) putNull();
  else if (word(member, MEMBER_TYPE) >= AS_STRUCT)
    for (let cell = 1; cell < word(member, MEMBER_EXTENT); cell++) put(csv.delimiter);
}

function putValue(member: usize, from: usize, to: usize, place: i32): void {
  const type = word(member, MEMBER_TYPE);
  if (type !== AS_TEXT && from === to) putAbsent(member, place);
  else if (type !== AS_TEXT && !fitsType(from, to, type, word(member, MEMBER_EXTENT))) decline();
  else if (type <= AS_BOOLEAN) putBare(from, to);
  else if (place === IN_JSON) putJsonString(from, to);
  else if (place === IN_CELLS) putCell(from, to, row.escapesFormulas);
  else putJsonStringInCell(from, to);
}

function putQuote(place: i32): void {
  if (place !== IN_CELLS) put(QUOTE);
  if (place === IN_JSON_IN_CELL) put(QUOTE);
}

function putName(name: i32, place: i32): void {
  const hidden = <usize>aboutName(name, NAME_HIDDEN_BYTES);
  const spelling = spellingOf(name) + hidden;
  // A name may begin with a wide sign or space, and what follows a prefix with a hyphen: either can make a formula.
  if (place === IN_CELLS && (<u32>load<u8>(spelling) | LOWER_CASE_BIT) - LOWER_A >= 26) decline();
  putQuote(place);
  putBytes(spelling, lengthOf(name) - hidden);
  putQuote(place);
}

function putElement(member: usize, element: usize, isPreservedOutside: bool, place: i32): void {
  const type = word(member, MEMBER_TYPE);
  const isPreserved = preserves(element, isPreservedOutside);
  if (type === AS_STRUCT) putStruct(member, element, isPreserved, place);
  else if (type === AS_UNPRINTABLE || inline.always(firstChildOf(element))) decline();
  else {
    inline.always(placeAttributes(member, element));
    readText(element, isPreserved, false);
    putValue(member, value.from, value.to, place);
  }
}

function isMatch(struct: usize, member: usize, child: usize): bool {
  return word(member, MEMBER_SOURCE) === FROM_CHILD
    ? word(member, MEMBER_NAME) === symbolOf(child)
    : memberFor(struct, FROM_CHILD, symbolOf(child), member) === 0;
}

function putList(struct: usize, member: usize, isPreserved: bool, place: i32): void {
  const matches = word(member, MEMBER_MATCHES);
  const hasQuotes = matches > 0 && word(member, MEMBER_TYPE) > AS_BOOLEAN;
  const isQuoted = place === IN_CELLS && (hasQuotes || (matches > 1 && csv.delimiter === COMMA));
  if (isQuoted) put(QUOTE);
  put(LEFT_BRACKET);
  let child = <usize>word(member, MEMBER_FIRST_MATCH);
  for (let done = 0; done < matches; child = inline.always(nextSiblingOf(child))) {
    if (!isMatch(struct, member, child)) continue;
    if (done++ > 0) put(COMMA);
    putElement(member, child, isPreserved, place === IN_CELLS ? IN_JSON_IN_CELL : place);
  }
  put(RIGHT_BRACKET);
  if (isQuoted) put(QUOTE);
}

function putStruct(struct: usize, element: usize, isPreserved: bool, place: i32): void {
  placeContents(struct, element);
  const end = pointer(struct, MEMBER_INNER_END);
  for (let member = pointer(struct, MEMBER_INNER); member < end && output.status === PRINTED; member += MEMBER_BYTES) {
    const source = word(member, MEMBER_SOURCE);
    const matches = word(member, MEMBER_MATCHES);
    const match = <usize>word(member, MEMBER_FIRST_MATCH);
    putBytes(pointer(member, MEMBER_LEAD), word(member, MEMBER_LEAD_END) - word(member, MEMBER_LEAD));
    if (word(member, MEMBER_COUNT) === MANY) putList(struct, member, isPreserved, place);
    else if (matches === 0) putAbsent(member, place);
    else if (matches > 1) decline();
    else if (source === FROM_ATTRIBUTE) putValue(member, valueStart(element, match), valueEnd(match), place);
    else if (source === FROM_NAME) putName(nameOf(element), place);
    else if (source === FROM_TEXT) {
      readText(element, isPreserved, false);
      putValue(member, value.from, value.to, place);
    } else putElement(member, match, isPreserved, place);
  }
  if (place !== IN_CELLS) put(RIGHT_BRACE);
}

export function putRecord(element: usize, isPreserved: bool): void {
  putStruct(PROGRAM, element, isPreserved, row.isCsv ? IN_CELLS : IN_JSON);
}
