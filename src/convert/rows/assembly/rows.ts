// A record as row bytes. Each member of a struct finds its matches, and writes what it wants of each.

import { NULL } from "../codes";
import * as codes from "../walk-codes";
import {
  ATTRIBUTE_BYTES,
  areEqual,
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
import { putInnerXml, putOuterXml } from "./markup";
import { distribute, isChosen, MEMBER_BYTES, NEXT_MATCH } from "./members";
import { decline, output, setWord, walk, word } from "./memory";
import { names, putLocalName, putName } from "./names";
import { hasKey, namespaceOf } from "./namespaces";
import { hasAttributeThatNeedsField, isNil } from "./nil";
import { putAscii, putPlain } from "./strings";
import { booleanOf, fitsType } from "./types";
import { afterSpaces, isValueBlank, readText, value } from "./values";

export namespace rows {
  /** Whether a namespace is declared outside the record. */
  export let hasOuterBindings: bool = false;
  /** The next given column: its length in bytes, and then those. */
  export let given: usize = 0;
}

/** Gives where the value begins. */
export function beginValue(): usize {
  output.add(4);
  return output.length;
}

export function endValue(start: usize): void {
  store<i32>(output.base + start - 4, <i32>(output.length - start));
}

export function putText(member: usize, from: usize, to: usize): void {
  const type = word(member, codes.MEMBER_TYPE);
  if (type !== codes.AS_TEXT) {
    if (
      afterSpaces(from, to) === to &&
      word(member, codes.MEMBER_COUNT) === codes.OPTIONAL &&
      type !== codes.AS_UNSUPPORTED
    ) {
      output.push<i32>(NULL);
      return;
    }
    if (!fitsType(member, from, to)) {
      decline();
      return;
    }
  }
  const start = beginValue();
  if (type === codes.AS_BOOLEAN) putAscii(booleanOf(from, to) > 0 ? "true" : "false");
  else putPlain(from, to);
  endValue(start);
}

/** Writes an element's text. Whitespace that is left in it may be protected, and then it is no null. */
export function putValue(member: usize): void {
  const from = value.from;
  const to = value.to;
  const isTyped = word(member, codes.MEMBER_TYPE) !== codes.AS_TEXT;
  if (isTyped && from < to && isValueBlank() && word(member, codes.MEMBER_READING) === codes.EXHAUSTIVE) decline();
  else inline.always(putText(member, from, to));
}

/** The element's attribute with this key, or 0. */
function attributeOf(element: usize, key: i32): usize {
  let found: usize = 0;
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES) {
    if (!inline.always(hasKey(at, word(at, 0), key))) continue;
    if (found) decline();
    found = at;
  }
  return found;
}

/** Whether a nil element counts as a match, as `presenceTest` of mapping/read-field.ts says. */
function countsThoughNil(member: usize, element: usize): bool {
  const wanted = word(member, codes.MEMBER_VALUE);
  const isList = word(member, codes.MEMBER_COUNT) === codes.MANY;
  if (word(member, codes.MEMBER_READING) === codes.LOOSE) return false;
  if (wanted === codes.STRUCT) return isList || hasAttributeThatNeedsField(element, codes.EXHAUSTIVE);
  if (isList && wanted !== codes.WHOLE_MARKUP) decline();
  return wanted === codes.WHOLE_MARKUP;
}

/** An exhaustive mapping reads all of a child that is no struct. */
export function checkLeaf(member: usize, element: usize): void {
  const wanted = word(member, codes.MEMBER_VALUE);
  if (wanted === codes.WHOLE_MARKUP) return;
  if (wanted !== codes.MARKUP && inline.always(firstChildOf(element))) decline();
  if (
    contentOf(element) > firstAttributeOf(element) &&
    hasAttributeThatNeedsField(element, word(member, codes.MEMBER_CHECK))
  )
    decline();
}

function putPrefixedName(member: usize, element: usize): void {
  const namespace = namespaceOf(element);
  const end = <usize>word(member, codes.MEMBER_INNER_END);
  for (let at = <usize>word(member, codes.MEMBER_INNER); at < end; at += codes.PREFIX_SIZE << 2) {
    if (word(at, 0) !== namespace) continue;
    putPlain(word(at, 1), word(at, 2));
    putLocalName(nameOf(element));
    return;
  }
  putName(nameOf(element), false);
}

export function putOther(member: usize, element: usize, isPreservedOutside: bool): void {
  const wanted = word(member, codes.MEMBER_VALUE);
  if (wanted === codes.ALWAYS_NULL) {
    output.push<i32>(NULL);
    return;
  }
  if (wanted === codes.GIVEN) {
    const from = rows.given + 4;
    rows.given = from + load<u32>(rows.given);
    output.append(from, rows.given);
    return;
  }
  const start = beginValue();
  if (wanted === codes.MARKUP) putInnerXml(element, 0);
  else if (wanted === codes.NAME) putName(nameOf(element), false);
  else if (wanted === codes.LOCAL_NAME) putLocalName(nameOf(element));
  else if (wanted === codes.PREFIXED_NAME) putPrefixedName(member, element);
  // It would have to repeat what it inherits.
  else if (isPreservedOutside || rows.hasOuterBindings || names.traits & codes.IS_DECLARATION) decline();
  else putOuterXml(element, 0);
  endValue(start);
}

/** Writes what the member wants of an element that its path leads to. Gives how many matches that was: 0 or 1. */
function putMatch(member: usize, element: usize, isPreservedOutside: bool): i32 {
  const wanted = word(member, codes.MEMBER_VALUE);
  if (wanted === codes.ATTRIBUTE) {
    const attribute = attributeOf(element, word(member, codes.MEMBER_ATTRIBUTE));
    if (attribute) putText(member, valueStart(element, attribute), valueEnd(attribute));
    return i32(attribute !== 0);
  }
  if (wanted !== codes.STRUCT && word(member, codes.MEMBER_CHECK) !== codes.LOOSE)
    inline.always(checkLeaf(member, element));
  if (
    names.traits & codes.MAY_SAY_NIL &&
    wanted < codes.ATTRIBUTE &&
    isNil(element) &&
    !countsThoughNil(member, element)
  ) {
    if (
      wanted === codes.STRUCT &&
      word(member, codes.MEMBER_CHECK) !== codes.LOOSE &&
      hasAttributeThatNeedsField(element, codes.EXHAUSTIVE)
    )
      decline();
    return 0;
  }
  const isPreserved = preserves(element, isPreservedOutside);
  if (word(member, codes.MEMBER_TYPE) === codes.AS_UNSUPPORTED) decline();
  else if (wanted === codes.STRUCT) {
    output.push<i32>(0);
    putMembers(member, element, isPreserved);
  } else if (wanted <= codes.ALL_TEXT) {
    readText(element, isPreserved || word(member, codes.MEMBER_IS_VERBATIM) !== 0, wanted === codes.ALL_TEXT);
    // Its value may be in a child's attribute, which null would hide.
    if (
      word(member, codes.MEMBER_TYPE) !== codes.AS_TEXT &&
      wanted === codes.ALL_TEXT &&
      isValueBlank() &&
      firstChildOf(element)
    )
      decline();
    inline.always(putValue(member));
  } else putOther(member, element, isPreservedOutside);
  return 1;
}

function passes(step: usize, element: usize): bool {
  if (!inline.always(isChosen(step, element))) return false;
  if (word(step, codes.STEP_ATTRIBUTE) === 0) return true;
  const attribute = attributeOf(element, word(step, codes.STEP_ATTRIBUTE));
  const from = attribute ? valueStart(element, attribute) : 0;
  return (
    attribute !== 0 &&
    areEqual(from, valueEnd(attribute), word(step, codes.STEP_VALUE), word(step, codes.STEP_VALUE_END))
  );
}

/** Takes a step from an element, and the rest of the member's path. Gives the number of matches. */
function follow(member: usize, parent: usize, step: usize, isPreserved: bool, depth: i32): i32 {
  const next = step + (codes.STEP_SIZE << 2);
  let matches = 0;
  let position = 0;
  if (depth > MAX_DEPTH) decline();
  else
    for (let child = inline.always(firstChildOf(parent)); child; child = inline.always(nextSiblingOf(child))) {
      if (
        inline.always(passes(step, child)) &&
        (word(step, codes.STEP_POSITION) === 0 || word(step, codes.STEP_POSITION) === ++position)
      ) {
        if (next === <usize>word(member, codes.MEMBER_STEPS_END)) matches += putMatch(member, child, isPreserved);
        else matches += follow(member, child, next, preserves(child, isPreserved), depth + 1);
      }
      if (word(step, codes.STEP_AXIS) === codes.DESCENDANT)
        matches += follow(member, child, step, preserves(child, isPreserved), depth + 1);
    }
  return matches;
}

function putMatches(member: usize, element: usize, isPreserved: bool): i32 {
  const route = word(member, codes.MEMBER_ROUTE);
  let match = <usize>word(member, codes.MEMBER_FIRST_MATCH);
  if (route === codes.BY_PATH) {
    const steps = word(member, codes.MEMBER_STEPS);
    const isHere = steps === word(member, codes.MEMBER_STEPS_END);
    return isHere ? putMatch(member, element, isPreserved) : follow(member, element, steps, isPreserved, 0);
  }
  if (!match) return 0;
  if (route === codes.BY_SELF) return putMatch(member, element, isPreserved);
  if (route === codes.BY_ATTRIBUTE) {
    inline.always(putText(member, valueStart(element, match), valueEnd(match)));
    return 1;
  }
  let matches = putMatch(member, match, isPreserved);
  for (const last = <usize>word(member, codes.MEMBER_LAST_MATCH); match !== last; ) {
    match = word(match, NEXT_MATCH);
    matches += putMatch(member, match, isPreserved);
  }
  return matches;
}

export function putMembers(struct: usize, element: usize, isPreserved: bool): void {
  distribute(struct, element);
  const end = <usize>word(struct, codes.MEMBER_INNER_END);
  for (let member = <usize>word(struct, codes.MEMBER_INNER); member < end && !walk.isDeclined; member += MEMBER_BYTES) {
    const count = word(member, codes.MEMBER_COUNT);
    const isList = count === codes.MANY;
    const head = output.length;
    if (isList) output.add(4);
    const matches = inline.always(putMatches(member, element, isPreserved));
    setWord(member, codes.MEMBER_IS_SET, isList || load<i32>(output.base + head) !== NULL ? matches : 0);
    if (isList) store<i32>(output.base + head, matches);
    else if (matches === 1) continue;
    else if (matches === 0 && count === codes.OPTIONAL) output.push<i32>(NULL);
    else decline();
  }
}
