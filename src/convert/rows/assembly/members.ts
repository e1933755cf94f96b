// One pass over an element gives each attribute and child to the member of its struct that takes it. In an exhaustive
// mapping, what none takes declines the record.

import { LINE } from "../../../backends/tape/layout";
import * as codes from "../walk-codes";
import { ATTRIBUTE_BYTES, contentOf, firstAttributeOf, firstChildOf, nameOf, nextSiblingOf } from "./elements";
import { decline, setWord, word } from "./memory";
import { expandedKeyOf, hasKey, writtenKeyOf } from "./namespaces";
import { needsField } from "./nil";
import { hasOwnWords } from "./values";

export const MEMBER_BYTES: usize = codes.MEMBER_SIZE << 2;
/** The walk has a copy of the tape, and no use for lines, so that word links a child to its member's next match. */
export const NEXT_MATCH = LINE;

export namespace program {
  export let base: usize = 0;
  /** Whether some name is matched by its namespace. */
  export let usesNamespaces: bool = false;
}

/** Whether the element has a name that the step takes. */
export function isChosen(step: usize, element: usize): bool {
  const isNegated = word(step, codes.STEP_IS_NEGATED) !== 0;
  for (let at = word(step, codes.STEP_NAMES), end = word(step, codes.STEP_NAMES_END); at < end; at += 4)
    if (inline.always(hasKey(element, nameOf(element), load<i32>(at)))) return !isNegated;
  return isNegated;
}

/** Names mostly come in order, so the search goes round from the last member that was found. */
function search(struct: usize, key: i32, likely: usize): usize {
  for (let at = likely, end = <usize>word(struct, codes.MEMBER_INNER_END); at < end; at += MEMBER_BYTES)
    if (word(at, codes.MEMBER_KEY) === key) return at;
  for (let at = <usize>word(struct, codes.MEMBER_INNER); at < likely; at += MEMBER_BYTES)
    if (word(at, codes.MEMBER_KEY) === key) return at;
  return 0;
}

/** The member that takes just this name, or 0. */
export function memberFor(struct: usize, token: usize, name: i32, isAttribute: bool, likely: usize): usize {
  const byNamespace = program.usesNamespaces ? search(struct, expandedKeyOf(token, name, isAttribute), likely) : 0;
  return byNamespace ? byNamespace : inline.always(search(struct, writtenKeyOf(name, isAttribute), likely));
}

export function memberChoosing(struct: usize, child: usize): usize {
  for (
    let at = <usize>word(struct, codes.MEMBER_INNER);
    at < <usize>word(struct, codes.MEMBER_INNER_END);
    at += MEMBER_BYTES
  )
    if (word(at, codes.MEMBER_ROUTE) === codes.BY_CHOICE && isChosen(word(at, codes.MEMBER_STEPS), child)) return at;
  return 0;
}

/** Clears the members' matches, but for those of the element itself. Gives the parts of it that need no member. */
function clearMatches(struct: usize, element: usize): i32 {
  let covered = word(struct, codes.MEMBER_CHECK) === codes.LOOSE ? -1 : word(struct, codes.MEMBER_COVERED);
  for (
    let at = <usize>word(struct, codes.MEMBER_INNER);
    at < <usize>word(struct, codes.MEMBER_INNER_END);
    at += MEMBER_BYTES
  ) {
    const step = word(at, codes.MEMBER_STEPS);
    const isOwn =
      word(at, codes.MEMBER_ROUTE) === codes.BY_SELF &&
      (step === word(at, codes.MEMBER_STEPS_END) || isChosen(step, element));
    setWord(at, codes.MEMBER_FIRST_MATCH, isOwn ? <i32>element : 0);
    if (isOwn) covered |= word(at, codes.MEMBER_COVERS);
  }
  return covered;
}

export function distribute(struct: usize, element: usize): void {
  const covered = inline.always(clearMatches(struct, element));
  let likely = <usize>word(struct, codes.MEMBER_INNER);
  for (let at = firstAttributeOf(element), end = contentOf(element); at < end; at += ATTRIBUTE_BYTES) {
    const member = inline.always(memberFor(struct, at, word(at, 0), true, likely));
    if (member) {
      // Two prefixes can stand for one namespace.
      if (word(member, codes.MEMBER_FIRST_MATCH)) decline();
      setWord(member, codes.MEMBER_FIRST_MATCH, <i32>at);
      likely = member;
    } else if (!(covered & codes.ATTRIBUTES_PART) && needsField(at, word(struct, codes.MEMBER_CHECK))) decline();
  }
  for (let child = inline.always(firstChildOf(element)); child; child = inline.always(nextSiblingOf(child))) {
    let member = inline.always(memberFor(struct, child, nameOf(child), false, likely));
    if (member) likely = member;
    else member = memberChoosing(struct, child);
    if (member) {
      if (word(member, codes.MEMBER_FIRST_MATCH))
        setWord(word(member, codes.MEMBER_LAST_MATCH), NEXT_MATCH, <i32>child);
      else setWord(member, codes.MEMBER_FIRST_MATCH, <i32>child);
      setWord(member, codes.MEMBER_LAST_MATCH, <i32>child);
    } else if (!(covered & codes.CHILDREN_PART)) decline();
  }
  if (!(covered & codes.TEXT_PART) && hasOwnWords(element)) decline();
}
