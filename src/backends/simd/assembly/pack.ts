// Lays an element of the tape out as a pack. See tape/pack-layout.ts.

import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_END,
  CDATA_SIZE,
  COLUMN,
  END,
  END_SIZE,
  LINE,
  NAME_SHIFT,
  OFFSET,
  SPAN,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "../../tape/layout";
import {
  ATTRIBUTES,
  COMMENT_OR_PI,
  HAS_XML_ATTRIBUTE,
  HEAD_COLUMN,
  HEAD_LINE,
  HEAD_OFFSET,
  HEAD_SIZE,
  HEAD_TEXT_AT,
  HEAD_TEXT_BEFORE,
  LOW_BITS,
  MARK_AT,
  MARK_END,
  MARK_SIZE,
  MAX_LEVELS,
  MAX_UNITS,
  SECTION,
  SIZE,
  TAG_COLUMN,
  TAG_LINE,
  TAG_OFFSET,
  TAG_SIZE,
  TAG_TEXT_AT,
  TEXT_END,
} from "../../tape/pack-layout";
import { tape, text } from "./memory";
import { names, spellingOf } from "./names";

const PACK = memory.data(MAX_UNITS << 1, 16);
/** The token of each open element. */
const OPEN = memory.data(MAX_LEVELS << 2, 4);
const XML = 0x6c6d78;

function word(token: usize, field: i32): i32 {
  return load<i32>(token + (field << 2));
}

function put(token: usize, field: i32, unit: i32): void {
  store<u16>(token + (field << 1), unit);
}

function putLong(field: i32, value: i32): void {
  put(PACK, field, value >> LOW_BITS);
  put(PACK, field + 1, value & ((1 << LOW_BITS) - 1));
}

export function packAddress(): usize {
  return PACK;
}

/**
 * Packs the element that starts at this index and ends on the tape. Returns the number of units, or 0 if it does not
 * fit.
 */
export function pack(start: i32): i32 {
  const first = tape.address(start);
  const span = word(first, SPAN);
  const last = first + (span << 2);
  const textAt = word(first, TEXT_AT);
  const textLength = word(last, TEXT_AT) - textAt;
  const offset = word(first, OFFSET);
  const line = word(first, LINE);
  const column = word(first, COLUMN);
  // No token grows by more than a third.
  if (HEAD_SIZE + span + span / 3 + textLength >= MAX_UNITS) return 0;
  if (word(last, OFFSET) - offset >= MAX_UNITS || names.count >= MAX_UNITS) return 0;

  let out = PACK + (HEAD_SIZE << 1);
  let depth = 0;
  for (let token = first; token <= last; ) {
    const kind = word(token, 0);
    const at = word(token, TEXT_AT) - textAt;
    if (kind === END) {
      const element = load<usize>(OPEN + (--depth << 2));
      put(element, SIZE, <i32>(out - element) >> 1);
      put(element, TEXT_END, at);
      token += END_SIZE << 2;
    } else if (kind === CDATA) {
      const end = word(token, CDATA_END);
      if (~end >= MAX_UNITS) return 0;
      put(out, 0, end < 0 ? COMMENT_OR_PI : SECTION);
      put(out, SIZE, MARK_SIZE);
      put(out, MARK_AT, at);
      put(out, MARK_END, end < 0 ? ~end : end - textAt);
      out += MARK_SIZE << 1;
      token += CDATA_SIZE << 2;
    } else {
      if (depth === MAX_LEVELS) return 0;
      const element = out;
      const lines = word(token, LINE) - line;
      const count = word(token, ATTRIBUTE_COUNT);
      store<usize>(OPEN + (depth++ << 2), element);
      put(element, 0, kind >> NAME_SHIFT);
      put(element, TAG_OFFSET, word(token, OFFSET) - offset);
      put(element, TAG_LINE, lines);
      put(element, TAG_COLUMN, word(token, COLUMN) - (lines ? 0 : column));
      put(element, TAG_TEXT_AT, at);
      out += TAG_SIZE << 1;
      token += START_SIZE << 2;
      let attributes = count << 1;
      for (let index = 0; index < count; index++) {
        const name = word(token, 0);
        if ((load<u32>(spellingOf(name)) & 0xffffff) === XML) attributes |= HAS_XML_ATTRIBUTE;
        put(out, 0, name);
        put(out, 1, word(token, VALUE_END) - textAt);
        out += ATTRIBUTE_SIZE << 1;
        token += ATTRIBUTE_SIZE << 2;
      }
      put(element, ATTRIBUTES, attributes);
    }
  }

  const tokens = <i32>(out - PACK) >> 1;
  put(PACK, HEAD_TEXT_AT, tokens);
  put(PACK, HEAD_TEXT_BEFORE, 0);
  putLong(HEAD_OFFSET, offset);
  putLong(HEAD_LINE, line);
  putLong(HEAD_COLUMN, column);
  memory.copy(out, text.base + (textAt << 1), textLength << 1);
  return tokens + textLength;
}
