// What JavaScript may call. Positions in the input are given as distances from its base, which can move.

import { COLUMN, LINE, OFFSET, TEXT_AT } from "../../tape/layout";
import { content } from "./content";
import { document, grown, input, options, PADDING, stack, tape, text } from "./memory";
import { intern, names } from "./names";
import { section } from "./sections";

export { clearNames, lengthOf, spellingOf } from "./names";
export { pack, packAddress } from "./pack";

export function reset(
  recover: bool,
  multiple: bool,
  strictNamespaces: bool,
  depth: i32,
  attributes: i32,
  nameBytes: u32,
  valueBytes: u32,
): void {
  options.recover = recover;
  options.multiple = multiple;
  options.strictNamespaces = strictNamespaces;
  options.depth = depth;
  options.attributes = attributes;
  options.nameBytes = nameBytes;
  options.valueBytes = valueBytes;
  document.roots = 0;
  document.hasMisc = false;
  document.isRootAdmitted = false;
  stack.depth = 0;
  section.closer = 0;
}

export function keepCommentsAndPIs(comments: bool, instructions: bool, traces: bool): void {
  options.comments = comments;
  options.instructions = instructions;
  options.traces = traces;
}

/** Makes the input region hold `bytes`, and returns its address. */
export function reserveInput(bytes: usize): usize {
  if (bytes + PADDING > input.capacity) {
    input.capacity = max(bytes + PADDING, min(input.capacity << 1, 1 << 29));
    input.base = grown(input.base, input.capacity);
  }
  return input.base;
}

/** Fills a new tape. `floor` is the depth at which the entity being scanned began, or 0 in the document. */
export function scan(from: usize, to: usize, floor: i32, isLast: bool, isXml11: bool): i32 {
  input.start = input.at = input.lineStart = input.base + from;
  input.end = input.base + to;
  input.line = 0;
  input.isEntity = floor > 0;
  input.isLast = isLast;
  document.isXml11 = isXml11;
  memory.fill(input.end, 0, PADDING);
  stack.floor = floor;
  stack.inherited = stack.depth;
  tape.length = 0;
  text.truncate(0);
  text.reserve(0);
  return content();
}

/**
 * Undoes the scan of the element open at this depth, if it was at most half of the scan, which keeps the work linear.
 */
export function takeBack(depth: i32): bool {
  if (depth <= max(stack.inherited, 1) || depth > stack.depth) return false;
  const start = stack.startAt(depth - 1);
  const token = tape.address(start);
  const at = input.start + <usize>load<i32>(token, OFFSET << 2);
  if (input.at - at > at - input.start) return false;
  input.at = at;
  input.line = load<i32>(token, LINE << 2);
  input.lineStart = at - <usize>load<i32>(token, COLUMN << 2);
  text.truncate(load<i32>(token, TEXT_AT << 2));
  tape.length = start;
  stack.depth = depth - 1;
  section.closer = 0;
  return true;
}

/** Adds `units` to the text, and returns the address at which the host is to write them. */
export function appendText(units: usize): usize {
  text.reserve(units);
  const address = text.at;
  text.at += units << 1;
  return address;
}

/** Opens the element whose name is in the input, as if its start tag had been scanned. */
export function reopen(from: usize, length: usize): void {
  stack.push(intern(input.base + from, length), 0);
}

export function leaveSection(): void {
  section.closer = 0;
}

export function admitRoot(): void {
  document.isRootAdmitted = true;
}

export function setProgress(depth: i32, roots: i32): void {
  stack.depth = depth;
  document.roots = roots;
}

export function scannedBytes(): usize {
  return input.at - input.start;
}

export function scannedLines(): i32 {
  return input.line;
}

export function scannedColumns(): usize {
  return input.at - input.lineStart;
}

export function tapeAddress(): usize {
  return tape.base;
}

export function tapeLength(): i32 {
  return tape.length;
}

export function textAddress(): usize {
  return text.base;
}

export function textLength(): i32 {
  return text.length();
}

export function nameCount(): i32 {
  return names.count;
}

export function depth(): i32 {
  return stack.depth;
}

export function openName(level: i32): i32 {
  return stack.nameAt(level);
}

export function roots(): i32 {
  return document.roots;
}

export function hasMisc(): bool {
  return document.hasMisc;
}

export function inSection(): bool {
  return section.closer !== 0;
}
