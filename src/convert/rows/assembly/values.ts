// An element's text, as the whitespace mode shows it. No mode touches CDATA, or text under `xml:space="preserve"`.

import { CDATA, CDATA_END, END } from "../../../backends/tape/layout";
import { COLLAPSE, PRESERVE, TRIM } from "../walk-codes";
import { CDATA_BYTES, contentOf, END_BYTES, endOf, MAX_DEPTH, preserves, textAt, textOf, valueStart } from "./elements";
import { decline, Region, word } from "./memory";

const SPACE: u32 = 0x20;
/** Where text in several pieces is joined. */
const joined = new Region();

/** The UTF-16 that was read last. */
export namespace value {
  export let mode: i32 = TRIM;
  export let from: usize = 0;
  export let to: usize = 0;
}

/** Trimming stops here. */
let exactEnd: usize = 0;

/** Tab, line feed, carriage return and space, as bits. */
const SPACES: u64 = 0x100002600;

function isSpaceAt(at: usize): bool {
  const unit = <u64>load<u16>(at);
  return unit <= SPACE && ((SPACES >> unit) & 1) !== 0;
}

export function afterSpaces(from: usize, to: usize): usize {
  let at = from;
  while (at < to && inline.always(isSpaceAt(at))) at += 2;
  return at;
}

export function beforeSpaces(from: usize, to: usize): usize {
  let at = to;
  while (at > from && inline.always(isSpaceAt(at - 2))) at -= 2;
  return at;
}

export function isValueBlank(): bool {
  return afterSpaces(value.from, value.to) === value.to;
}

function joinCollapsed(from: usize, to: usize): void {
  let end = value.to;
  for (let at = from; at < to; at += 2) {
    const isSpace = isSpaceAt(at);
    if (isSpace && end > exactEnd && isSpaceAt(end - 2)) continue;
    store<u16>(end, isSpace ? SPACE : load<u16>(at));
    end += 2;
  }
  value.to = end;
}

function join(start: usize, to: usize, isExact: bool): void {
  const from = isExact || value.to > value.from ? start : afterSpaces(start, to);
  if (from === to) return;
  if (!isExact && value.mode === COLLAPSE) joinCollapsed(from, to);
  else {
    memory.copy(value.to, from, to - from);
    value.to += to - from;
    if (isExact) exactEnd = value.to;
  }
}

/** `levels` is how far it may go into children; with -1 it passes over them. */
function joinContent(element: usize, isPreserved: bool, levels: i32): void {
  const isExact = isPreserved || value.mode === PRESERVE;
  let token = contentOf(element);
  let from = valueStart(element, token);
  while (true) {
    const kind = word(token, 0);
    const to = textOf(token);
    if (from < to) join(from, to, isExact);
    if (kind === END) return;
    if (kind === CDATA) {
      // A comment or instruction has a negative end, and no text.
      from = word(token, CDATA_END) < 0 ? to : textAt(word(token, CDATA_END));
      join(to, from, true);
      token += CDATA_BYTES;
    } else {
      if (levels > 0) joinContent(token, preserves(token, isPreserved), levels - 1);
      else if (levels === 0) decline();
      from = textOf(endOf(token));
      token = endOf(token) + END_BYTES;
    }
  }
}

/** Makes `value` the element's own text, or all the text below it. */
export function readText(element: usize, isPreserved: bool, isAll: bool): void {
  const content = contentOf(element);
  if (word(content, 0) === END && value.mode !== COLLAPSE) {
    const from = valueStart(element, content);
    const to = textOf(content);
    const isExact = isPreserved || value.mode === PRESERVE;
    value.from = isExact ? from : inline.always(afterSpaces(from, to));
    value.to = isExact ? to : inline.always(beforeSpaces(value.from, to));
  } else {
    value.from = value.to = exactEnd = joined.reserve(textOf(endOf(element)) - textOf(element));
    joinContent(element, isPreserved, isAll ? MAX_DEPTH : -1);
    value.to = beforeSpaces(exactEnd, value.to);
  }
}

/** Whether any of the element's own text is not blank. */
export function hasOwnWords(element: usize): bool {
  let token = contentOf(element);
  let from = valueStart(element, token);
  while (true) {
    while (word(token, 0) === CDATA) token += CDATA_BYTES;
    const to = textOf(token);
    if (inline.always(afterSpaces(from, to)) < to) return true;
    if (word(token, 0) === END) return false;
    from = textOf(endOf(token));
    token = endOf(token) + END_BYTES;
  }
}
