// An element as rows of related tables: the fast path of tables/shredder.ts, with the same rows in the same order.
// One pass down the element notes where each cell's value is, and each row is written when its element ends.

import { OFFSET } from "../../../backends/tape/layout";
import { NULL } from "../codes";
import * as codes from "../walk-codes";
import {
  ATTRIBUTE_BYTES,
  contentOf,
  firstAttributeOf,
  firstChildOf,
  MAX_DEPTH,
  nameOf,
  nextSiblingOf,
  preserves,
  valueEnd,
  valueStart,
} from "./elements";
import { MEMBER_BYTES, memberChoosing, memberFor } from "./members";
import { decline, output, Region, setWord, walk, word } from "./memory";
import { names } from "./names";
import { isNil, needsField } from "./nil";
import { beginValue, checkLeaf, endValue, putOther, putText, putValue } from "./rows";
import { putDigits } from "./strings";
import { hasOwnWords, readText } from "./values";

export namespace tables {
  /** The id of a row whose element begins where the tape does. */
  export let firstId: u64 = 0;
}

/** The table of each row in the output. */
export const rowTables = new Region();
/** The document's name, as a value of row bytes. */
export const source = new Region();
/** A stack with the slots of each open row: first those of its columns, and then one for each element around them. */
const slots = new Region();

// A slot's words. `DETAIL` is an attribute, or whether space is preserved around the element.
const MEMBER = 0;
const ELEMENT = 1;
const DETAIL = 2;
const SLOT_BYTES: usize = 12;

/** A second value for a slot is left to the slow path. */
function fill(row: usize, member: usize, element: usize, detail: usize): void {
  const slot = slots.base + row + <usize>word(member, codes.MEMBER_SLOT) * SLOT_BYTES;
  if (word(slot, MEMBER)) decline();
  setWord(slot, MEMBER, <i32>member);
  setWord(slot, ELEMENT, <i32>element);
  setWord(slot, DETAIL, <i32>detail);
}

function visit(struct: usize, element: usize, isPreservedOutside: bool, row: usize, id: i64, depth: i32): void {
  const firstChild = inline.always(firstChildOf(element));
  const end = <usize>word(struct, codes.MEMBER_INNER_END);
  let likely = <usize>word(struct, codes.MEMBER_INNER);
  let covered = 0;
  for (; likely < end && word(likely, codes.MEMBER_ROUTE) === codes.BY_SELF; likely += MEMBER_BYTES) {
    // Text beside children is left to the slow path.
    if (firstChild && word(likely, codes.MEMBER_VALUE) === codes.OWN_TEXT) continue;
    inline.always(fill(row, likely, element, usize(isPreservedOutside)));
    covered |= word(likely, codes.MEMBER_COVERS);
  }
  for (let at = firstAttributeOf(element), content = contentOf(element); at < content; at += ATTRIBUTE_BYTES) {
    const member = inline.always(memberFor(struct, at, word(at, 0), true, likely));
    if (member) {
      inline.always(fill(row, member, element, at));
      likely = member;
    } else if (!(covered & codes.ATTRIBUTES_PART) && needsField(at, word(struct, codes.MEMBER_CHECK))) decline();
  }
  if (covered & codes.CHILDREN_PART) return;
  if (depth > MAX_DEPTH || (!(covered & codes.TEXT_PART) && hasOwnWords(element))) decline();
  const isPreserved = preserves(element, isPreservedOutside);
  for (let child = firstChild; child && !walk.isDeclined; child = inline.always(nextSiblingOf(child))) {
    let member = inline.always(memberFor(struct, child, nameOf(child), false, likely));
    if (member) likely = member;
    else member = memberChoosing(struct, child);
    if (!member) decline();
    else if (word(member, codes.MEMBER_TABLE) !== codes.NO_TABLE)
      putTableRows(member, child, isPreserved, id, depth + 1);
    else {
      inline.always(fill(row, member, child, usize(isPreserved)));
      if (word(member, codes.MEMBER_VALUE) === codes.STRUCT) visit(member, child, isPreserved, row, id, depth + 1);
      else inline.always(checkLeaf(member, child));
    }
  }
}

function putId(id: i64): void {
  if (id < 0) output.push<i32>(NULL);
  else {
    const start = beginValue();
    putDigits(id);
    endValue(start);
  }
}

function putCell(slot: usize, id: i64, parentId: i64): void {
  const member = <usize>word(slot, MEMBER);
  const element = <usize>word(slot, ELEMENT);
  const detail = <usize>word(slot, DETAIL);
  const wanted = word(member, codes.MEMBER_VALUE);
  if (wanted === codes.ATTRIBUTE) putText(member, valueStart(element, detail), valueEnd(detail));
  else if (wanted === codes.ROW_ID || wanted === codes.PARENT_ID) putId(wanted === codes.ROW_ID ? id : parentId);
  else if (wanted === codes.SOURCE && parentId < 0) output.append(source.base, source.at);
  else if (wanted === codes.SOURCE || (names.traits & codes.MAY_SAY_NIL && wanted <= codes.MARKUP && isNil(element)))
    output.push<i32>(NULL);
  else if (wanted > codes.ALL_TEXT) putOther(member, element, detail !== 0);
  else {
    const isVerbatim = word(member, codes.MEMBER_IS_VERBATIM) !== 0;
    readText(element, isVerbatim || preserves(element, detail !== 0), wanted === codes.ALL_TEXT);
    inline.always(putValue(member));
  }
}

/** Writes the rows of the elements in this one, and then its own. `parentId` is negative if it has no parent row. */
export function putTableRows(table: usize, element: usize, isPreservedOutside: bool, parentId: i64, depth: i32): void {
  const id = <i64>tables.firstId + word(element, OFFSET);
  const row = slots.length;
  for (let slot = slots.add(<usize>word(table, codes.MEMBER_SLOTS) * SLOT_BYTES); slot < slots.at; slot += SLOT_BYTES)
    setWord(slot, MEMBER, 0);
  visit(table, element, isPreservedOutside, row, id, depth);
  output.push<i32>(word(table, codes.MEMBER_TABLE));
  rowTables.push<i32>(word(table, codes.MEMBER_TABLE));
  const first = slots.base + row;
  const end = first + <usize>word(table, codes.MEMBER_COLUMNS) * SLOT_BYTES;
  for (let slot = first; slot < end && !walk.isDeclined; slot += SLOT_BYTES) {
    if (word(slot, MEMBER)) inline.always(putCell(slot, id, parentId));
    else output.push<i32>(NULL);
  }
  slots.at = first;
}
