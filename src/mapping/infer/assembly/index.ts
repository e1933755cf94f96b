// Counts the elements, attributes and values on a copy of a tape. The rules stay in ../path-statistics.ts: for a path
// or a shape of value that is new, this counter asks JavaScript and caches the answer.

import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_END,
  CDATA_SIZE,
  END,
  END_SIZE,
  NAME_SHIFT,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "../../../backends/tape/layout";
import {
  CACHED_SCOPES,
  IS_MARKUP,
  IS_MIXED,
  IS_PRESERVED,
  IS_TEXT,
  IS_UNSEEN,
  RECURS,
  REPEATS,
} from "../counter-flags";
import { ATTRIBUTE, FIRST_CHILD, FOLLOWER, keyOf, recall, remember, SETTING, SHAPE } from "./cache";
import {
  addAttributes,
  addAttributeValue,
  addText,
  attributeOf,
  childOf,
  endText,
  hasAttributeRules,
  mayChangeScope,
  protect,
  scopeInside,
} from "./host";
import { NO_SHAPE, shapeOf } from "./shapes";

export { forgetAll } from "./cache";

/** The counts of an element's or an attribute's path. Its address is its number. */
@unmanaged
class Path {
  count: i64;
  /** The occurrences that JavaScript has not seen. */
  values: i64;
  /** The parent's count when this path was last seen. */
  lastParent: i64;
  parent: Path;
  /** The state of the element that is open on this path. */
  lastChild: Path;
  scope: i32;
  flags: i32;
  /** The pieces of mixed content that JavaScript has not seen. */
  mixedTexts: u32;
}

const PATH_BYTES = 48;
/** A key has the name in its low bits, and the scope without `IS_PRESERVED` above them. */
const SCOPE_SHIFT = 24;
const NONE = changetype<Path>(0);
const TOP = changetype<Path>(memory.data(PATH_BYTES, 8));
/** Set in a remembered path's address if the element's attributes are not as they are written. */
const HAS_RULES = 1;
/** Answers in the cache, where 0 is none. */
const YES: usize = 1;
const NO: usize = 2;
/** A bit for each of tab, line feed, carriage return and space. */
const SPACES: u64 = 0x100002600;

let nextPath: usize = (__heap_base + 7) & ~7;
let open = TOP;
/** The depth inside an element that is skipped because the statistics are full. */
let unseenDepth = 0;
/** Whether JavaScript has some of the text before the next tag. */
let hasGivenText = false;
let elementsLeft: i64 = 0;
let trims = true;
let words: usize = 0;
let text: usize = 0;
let stripsNamespaces = false;
/** Whether any element on the tape may change the scope. */
let hasSettings = false;

/** Gives the address from which memory is free for tapes. */
export function setUp(maxPaths: i32, maxElements: f64, trimsText: bool): usize {
  elementsLeft = <i64>maxElements;
  trims = trimsText;
  return nextPath + maxPaths * PATH_BYTES;
}

export function useTape(wordsAddress: usize, textAddress: usize, isStripped: bool, mayHaveSettings: bool): void {
  hasSettings = mayHaveSettings;
  words = wordsAddress;
  text = textAddress;
  stripsNamespaces = isStripped;
}

export function topPath(): Path {
  return TOP;
}

export function newPath(): usize {
  nextPath += PATH_BYTES;
  return nextPath - PATH_BYTES;
}

export function addFlags(path: Path, flags: i32): void {
  path.flags |= flags;
}

export function flagsOf(path: Path): i32 {
  return path.flags;
}

export function countOf(path: Path): f64 {
  return <f64>path.count;
}

export function valuesOf(path: Path): f64 {
  return <f64>path.values;
}

export function mixedTextsOf(path: Path): f64 {
  return <f64>path.mixedTexts;
}

/** Called before each document or record. */
export function begin(scope: i32): void {
  TOP.scope = scope;
  TOP.count++;
  TOP.lastChild = NONE;
}

function idOf(path: Path): i32 {
  return changetype<i32>(path);
}

function wordAt(index: i32): i32 {
  return load<i32>(words + (index << 2));
}

function isSpaceAt(index: i32): bool {
  const unit = load<u16>(text + (index << 1));
  return unit <= 0x20 && ((SPACES >> unit) & 1) !== 0;
}

function afterSpaces(from: i32, to: i32): i32 {
  let at = from;
  while (at < to && inline.always(isSpaceAt(at))) at++;
  return at;
}

/** Whether JavaScript has seen a value like this one on the path. If not, it must be shown this one. */
function hasKnownShape(path: Path, from: i32, to: i32): bool {
  const shape = shapeOf(text + (from << 1), to - from);
  if (shape === NO_SHAPE) return false;
  const key = keyOf(SHAPE, idOf(path), shape);
  if (inline.always(recall(key))) return true;
  remember(key, 1);
  return false;
}

function hasSpaceAtEnd(from: i32, to: i32): bool {
  return from < to && (isSpaceAt(from) || isSpaceAt(to - 1));
}

/** JavaScript must then be given the text. */
function protectText(): void {
  protect();
  hasGivenText = true;
}

function rememberIn(scope: i32, key: u64, value: usize): usize {
  return scope & CACHED_SCOPES ? value : remember(key, value);
}

function isSetting(name: i32): bool {
  const key = keyOf(SETTING, 0, name);
  let answer = inline.always(recall(key));
  if (!answer) answer = remember(key, mayChangeScope(name) ? YES : NO);
  return answer === YES;
}

/** The scope inside the element at `start`, whose attributes end at `content`. */
function scopeAt(start: i32, content: i32): i32 {
  let mayChange = isSetting(wordAt(start) >> NAME_SHIFT);
  for (let at = start + START_SIZE; at < content && !mayChange; at += ATTRIBUTE_SIZE) mayChange = isSetting(wordAt(at));
  return mayChange ? scopeInside(idOf(open), open.scope, start) : open.scope;
}

function isKnownText(from: i32, firstWord: i32, to: i32): bool {
  let end = to;
  while (trims && inline.always(isSpaceAt(end - 1))) end--;
  return hasKnownShape(open, trims ? firstWord : from, end);
}

/** The text before a tag. `isLeaf` says that it is all of an element's content. */
function countText(from: i32, to: i32, isLeaf: bool, isDropped: bool): void {
  if (open.scope & IS_PRESERVED && isLeaf && (hasGivenText || hasSpaceAtEnd(from, to))) protectText();
  if (!hasGivenText) {
    if (isDropped) return;
    const firstWord = inline.always(afterSpaces(from, to));
    if (firstWord === to) return;
    if (!isLeaf && open.flags & IS_MIXED) {
      open.mixedTexts++;
      return;
    }
    if (isLeaf && (open.flags & IS_TEXT || isKnownText(from, firstWord, to))) {
      open.values++;
      return;
    }
  }
  if (from < to) addText(from, to);
  endText(isDropped ? 0 : idOf(open), isLeaf);
  hasGivenText = false;
}

/** Opens an element, and gives whether a DTD has rules for its attributes. */
function enter(name: i32, scope: i32): bool {
  const scoped = name | (scope << SCOPE_SHIFT);
  const parent = open;
  const previous = parent.lastChild;
  const key = previous === NONE ? keyOf(FIRST_CHILD, idOf(parent), scoped) : keyOf(FOLLOWER, idOf(previous), scoped);
  let found = inline.always(recall(key));
  if (!found)
    found = rememberIn(
      scope,
      key,
      childOf(idOf(parent), idOf(previous), name, scope) | (hasAttributeRules(name) ? HAS_RULES : 0),
    );
  const path = changetype<Path>(found & ~HAS_RULES);
  if (path.lastParent === parent.count) path.flags |= previous === path ? REPEATS : REPEATS | RECURS;
  path.lastParent = parent.count;
  path.count++;
  path.parent = parent;
  path.scope = scope;
  path.lastChild = NONE;
  parent.lastChild = path;
  open = path;
  return (found & HAS_RULES) !== 0;
}

/** The attributes between two words, whose values begin at `textFrom`. */
function countAttributes(first: i32, end: i32, textFrom: i32): void {
  const scope = open.scope;
  let from = textFrom;
  for (let at = first; at < end; at += ATTRIBUTE_SIZE) {
    const key = keyOf(ATTRIBUTE, idOf(open), wordAt(at) | (scope << SCOPE_SHIFT));
    const attribute = changetype<Path>(
      inline.always(recall(key)) || rememberIn(scope, key, attributeOf(idOf(open), wordAt(at), scope)),
    );
    const to = wordAt(at + VALUE_END);
    attribute.count++;
    if (inline.always(afterSpaces(from, to)) < to) {
      const flags = attribute.flags;
      if (!(flags & IS_MARKUP) && (flags & IS_TEXT || hasKnownShape(attribute, from, to))) attribute.values++;
      else addAttributeValue(idOf(attribute), from, to);
    }
    from = to;
  }
}

/** Counts the tokens from `first` up to `end`, and the text from `textFrom` to `textTo`. Gives false at the limit. */
export function count(first: i32, end: i32, textFrom: i32, textTo: i32): bool {
  let from = textFrom;
  for (let at = first; at < end; ) {
    const word = wordAt(at);
    if (word === CDATA) {
      if (hasSpaceAtEnd(wordAt(at + TEXT_AT), wordAt(at + CDATA_END))) protectText();
      at += CDATA_SIZE;
      continue;
    }
    const isEnd = word === END;
    if (!isEnd && --elementsLeft < 0) return false;
    const to = wordAt(at + TEXT_AT);
    const isUnseen = isEnd ? unseenDepth > 0 : (open.flags & IS_UNSEEN) !== 0;
    if (from < to || hasGivenText) countText(from, to, isEnd && open.lastChild === NONE, isUnseen);
    from = to;
    if (isEnd) {
      if (isUnseen) unseenDepth--;
      else open = open.parent;
      at += END_SIZE;
      continue;
    }
    const attributes = at + START_SIZE;
    const content = attributes + wordAt(at + ATTRIBUTE_COUNT) * ATTRIBUTE_SIZE;
    const hasRules = !isUnseen && enter(word >> NAME_SHIFT, hasSettings ? scopeAt(at, content) : open.scope);
    if (isUnseen) unseenDepth++;
    else if (!(open.flags & IS_UNSEEN)) {
      if (hasRules || (stripsNamespaces && attributes < content)) addAttributes(idOf(open), at, open.scope);
      else countAttributes(attributes, content, from);
    }
    if (attributes < content) from = wordAt(content - ATTRIBUTE_SIZE + VALUE_END);
    at = content;
  }
  if (from < textTo) {
    addText(from, textTo);
    hasGivenText = true;
  }
  return true;
}
