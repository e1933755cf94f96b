// Giving each attribute and child of an element to a member of its struct. What has none declines the record.

import {
  FROM_ATTRIBUTE,
  FROM_CHILD,
  FROM_OTHER_CHILDREN,
  FROM_TEXT,
  HAS_RULES,
  IS_DECLARATION,
  IS_DROPPED,
  IS_RENAMED,
  IS_XML_SPACE,
  MAY_SAY_NIL,
  MEMBER_FIRST_MATCH,
  MEMBER_INNER,
  MEMBER_INNER_END,
  MEMBER_MATCHES,
  MEMBER_NAME,
  MEMBER_SIZE,
  MEMBER_SOURCE,
  NAME_AS_ATTRIBUTE,
  NAME_TRAITS,
} from "../../print-codes";
import { setWord } from "../tokens";
import {
  ATTRIBUTE_BYTES,
  aboutName,
  contentOf,
  firstAttributeOf,
  firstChildOf,
  hasRules,
  known,
  nextSiblingOf,
  symbolOf,
  word,
} from "./elements";
import { pointer } from "./fields";
import { decline } from "./output";
import { hasOwnWords } from "./values";

export const MEMBER_BYTES: usize = MEMBER_SIZE << 2;

/** The struct's member for this name, or 0. Names mostly come in order, so the search goes round from `likely`. */
export function memberFor(struct: usize, source: i32, symbol: i32, likely: usize): usize {
  const end = pointer(struct, MEMBER_INNER_END);
  for (let at = likely; at < end; at += MEMBER_BYTES)
    if (word(at, MEMBER_NAME) === symbol && word(at, MEMBER_SOURCE) === source) return at;
  for (let at = pointer(struct, MEMBER_INNER); at < likely; at += MEMBER_BYTES)
    if (word(at, MEMBER_NAME) === symbol && word(at, MEMBER_SOURCE) === source) return at;
  return 0;
}

function addMatch(member: usize, token: usize): void {
  const matches = word(member, MEMBER_MATCHES);
  if (matches === 0) setWord(member, MEMBER_FIRST_MATCH, <i32>token);
  setWord(member, MEMBER_MATCHES, matches + 1);
}

/** A member that is no struct has no place for any that holds data. */
export function placeAttributes(struct: usize, element: usize): void {
  if (known.traits & HAS_RULES && hasRules(element)) decline();
  let likely = pointer(struct, MEMBER_INNER);
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES) {
    const traits = aboutName(word(at, 0), NAME_TRAITS);
    if (traits & IS_DROPPED) continue;
    if (traits & (MAY_SAY_NIL | IS_RENAMED)) decline();
    const member = inline.always(memberFor(struct, FROM_ATTRIBUTE, aboutName(word(at, 0), NAME_AS_ATTRIBUTE), likely));
    if (member) {
      addMatch(member, at);
      likely = member;
    } else if (!(traits & (IS_DECLARATION | IS_XML_SPACE))) decline();
  }
}

/** Leaves in each member its first match, and how many there are. */
export function placeContents(struct: usize, element: usize): void {
  let likely = pointer(struct, MEMBER_INNER);
  let others: usize = 0;
  let takesText = false;
  for (let member = likely, end = pointer(struct, MEMBER_INNER_END); member < end; member += MEMBER_BYTES) {
    const source = word(member, MEMBER_SOURCE);
    setWord(member, MEMBER_MATCHES, i32(source > FROM_OTHER_CHILDREN));
    if (source === FROM_OTHER_CHILDREN) others = member;
    if (source === FROM_TEXT) takesText = true;
  }
  inline.always(placeAttributes(struct, element));

  const first = inline.always(firstChildOf(element));
  for (let child = first; child; child = inline.always(nextSiblingOf(child))) {
    const member = inline.always(memberFor(struct, FROM_CHILD, symbolOf(child), likely));
    if (member) likely = member;
    if (member || others) addMatch(member ? member : others, child);
    else decline();
  }
  if ((first || !takesText) && hasOwnWords(element)) decline();
}
