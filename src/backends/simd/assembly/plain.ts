// The fast path. Most content is ASCII text, and tags of names seen before that are written in the plainest way:
//
//   plain ::= (text | '</' Name '>' | '<' Name (' ' Name '="' text '"')* '/'? '>')*
//
// This reads that much with the scanner's state in locals, which is faster than in globals. It finds no errors.
// At anything else it stops before the tag, and the rest of the scanner, which follows the whole grammar, takes over.

import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  END,
  END_SIZE,
  NAME_SHIFT,
  SPAN,
  START,
  START_SIZE,
  VALUE_END,
} from "../../tape/layout";
import { AMPERSAND, CR, EQUALS, GREATER_THAN, LESS_THAN, LF, QUOTE, RIGHT_BRACKET, SLASH, SPACE } from "./ascii";
import { input, options, stack, tape, text } from "./memory";
import { claim, continuationBytesOf, delimitedLength, find, lengthOf, names, spells } from "./names";
import { linkEnd, setTag, setWord } from "./tokens";
import { lineFeedsIn, stopsIn, widen } from "./vectors";

const MAX_ATTRIBUTES = 32;
const LONGEST_TAG = START_SIZE + MAX_ATTRIBUTES * ATTRIBUTE_SIZE + END_SIZE;

// 2.11 End-of-Line Handling
function isDroppedReturn(at: usize): bool {
  return load<u16>(at) === ((LF << 8) | CR) && !input.isEntity;
}

export function plainContent(): void {
  const start = input.start;
  const textBase = text.base;
  const lastWord = tape.capacity - LONGEST_TAG;
  const deepest = min(stack.capacity, options.depth);
  let at = input.at;
  let to = text.at;
  let line = input.line;
  let lineStart = input.lineStart;
  let words = tape.length;
  let depth = stack.depth;

  while (depth > stack.floor && depth < deepest && words < lastWord) {
    if (inline.always(isDroppedReturn(at))) at++;
    // Where one tag follows another, the next need not wait for a block's result.
    while (load<u8>(at) !== LESS_THAN) {
      const block = v128.load(at);
      widen(block, to);
      const stops = inline.always(stopsIn(block, LESS_THAN, AMPERSAND, RIGHT_BRACKET, false));
      const lineFeeds = inline.always(lineFeedsIn(block, stops));
      line += popcnt(lineFeeds);
      lineStart = select<usize>(at + 32 - clz(lineFeeds), lineStart, lineFeeds);
      if (stops) {
        at += ctz(stops);
        to += ctz(stops) << 1;
        break;
      }
      at += 16;
      to += 32;
    }
    if (load<u8>(at) !== LESS_THAN) {
      if (inline.always(isDroppedReturn(at))) continue;
      break;
    }

    // The tag is read with these, which count only once it has proved plain.
    let next = at + 1;
    let valuesEnd = to;
    let continuationBytes: usize = 0;
    if (load<u8>(next) === SLASH) {
      const name = stack.nameAt(depth - 1);
      next += 1 + lengthOf(name);
      if (next >= input.end || load<u8>(next) !== GREATER_THAN || !inline.always(spells(at + 2, name))) break;
      continuationBytes = continuationBytesOf(name);
    } else {
      let length = inline.always(delimitedLength(next));
      const name = inline.always(find(next, length));
      if (name < 0 || length > options.nameBytes) break;
      next += length;
      continuationBytes = continuationBytesOf(name);

      let count = 0;
      const token = tape.address(words);
      const serial = ++names.tag;
      while (load<u8>(next) === SPACE && count < min(MAX_ATTRIBUTES, options.attributes)) {
        length = inline.always(delimitedLength(next + 1));
        const key = inline.always(find(next + 1, length));
        const isPlain =
          key >= 0 && length <= options.nameBytes && load<u16>(next + 1 + length) === ((QUOTE << 8) | EQUALS);
        if (!isPlain || !inline.always(claim(key, serial))) break;
        const value = next + length + 3;
        let size: usize = 0;
        while (true) {
          const block = v128.load(value + size);
          widen(block, valuesEnd + (size << 1));
          const stops = inline.always(stopsIn(block, QUOTE, LESS_THAN, AMPERSAND, true));
          if (stops) {
            size += ctz(stops);
            break;
          }
          size += 16;
        }
        if (load<u8>(value + size) !== QUOTE || size > options.valueBytes) break;
        next = value + size + 1;
        valuesEnd += size << 1;
        continuationBytes += continuationBytesOf(key);
        setWord(token, START_SIZE + count * ATTRIBUTE_SIZE, key);
        setWord(token, START_SIZE + count * ATTRIBUTE_SIZE + VALUE_END, <i32>((valuesEnd - textBase) >> 1));
        count++;
      }
      const isEmpty = load<u8>(next) === SLASH;
      if (isEmpty) next++;
      if (load<u8>(next) !== GREATER_THAN) break;

      inline.always(
        setTag(token, START | (name << NAME_SHIFT), <i32>((to - textBase) >> 1), at - start, line, at - lineStart),
      );
      setWord(token, SPAN, 0);
      setWord(token, ATTRIBUTE_COUNT, count);
      inline.always(stack.set(depth++, name, words));
      words += START_SIZE + count * ATTRIBUTE_SIZE;
      to = valuesEnd;
      if (!isEmpty) {
        at = next + 1;
        lineStart += continuationBytes;
        continue;
      }
    }

    at = next + 1;
    lineStart += continuationBytes;
    inline.always(linkEnd(--depth, words));
    inline.always(setTag(tape.address(words), END, <i32>((to - textBase) >> 1), at - start, line, at - lineStart));
    words += END_SIZE;
  }

  input.at = at;
  text.at = to;
  input.line = line;
  input.lineStart = lineStart;
  tape.length = words;
  stack.depth = depth;
}
