// Lays an element of the tape out as a pack. See tape/pack-layout.ts.

import * as layout from "../../tape/layout";
import * as packLayout from "../../tape/pack-layout";
import { tape, text } from "./memory";
import { names, spellingOf } from "./names";

const PACK = memory.data(packLayout.MAX_UNITS << 1, 16);
/** The token of each open element. */
const OPEN = memory.data(packLayout.MAX_LEVELS << 2, 4);
const XML = 0x6c6d78;

function word(token: usize, field: i32): i32 {
  return load<i32>(token + (field << 2));
}

function put(token: usize, field: i32, unit: i32): void {
  store<u16>(token + (field << 1), unit);
}

function putLong(field: i32, value: i32): void {
  put(PACK, field, value >> packLayout.LOW_BITS);
  put(PACK, field + 1, value & ((1 << packLayout.LOW_BITS) - 1));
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
  const span = word(first, layout.SPAN);
  const last = first + (span << 2);
  const textAt = word(first, layout.TEXT_AT);
  const textLength = word(last, layout.TEXT_AT) - textAt;
  const offset = word(first, layout.OFFSET);
  const line = word(first, layout.LINE);
  const column = word(first, layout.COLUMN);
  // No token grows by more than a third.
  if (packLayout.HEAD_SIZE + span + span / 3 + textLength >= packLayout.MAX_UNITS) return 0;
  if (word(last, layout.OFFSET) - offset >= packLayout.MAX_UNITS || names.count >= packLayout.MAX_UNITS) return 0;

  let out = PACK + (packLayout.HEAD_SIZE << 1);
  let depth = 0;
  for (let token = first; token <= last; ) {
    const kind = word(token, 0);
    const at = word(token, layout.TEXT_AT) - textAt;
    if (kind === layout.END) {
      const element = load<usize>(OPEN + (--depth << 2));
      put(element, packLayout.SIZE, <i32>(out - element) >> 1);
      put(element, packLayout.TEXT_END, at);
      token += layout.END_SIZE << 2;
    } else if (kind === layout.CDATA) {
      const end = word(token, layout.CDATA_END);
      if (~end >= packLayout.MAX_UNITS) return 0;
      put(out, 0, end < 0 ? packLayout.COMMENT_OR_PI : packLayout.SECTION);
      put(out, packLayout.SIZE, packLayout.MARK_SIZE);
      put(out, packLayout.MARK_AT, at);
      put(out, packLayout.MARK_END, end < 0 ? ~end : end - textAt);
      out += packLayout.MARK_SIZE << 1;
      token += layout.CDATA_SIZE << 2;
    } else {
      if (depth === packLayout.MAX_LEVELS) return 0;
      const element = out;
      const lines = word(token, layout.LINE) - line;
      const count = word(token, layout.ATTRIBUTE_COUNT);
      store<usize>(OPEN + (depth++ << 2), element);
      put(element, 0, kind >> layout.NAME_SHIFT);
      put(element, packLayout.TAG_OFFSET, word(token, layout.OFFSET) - offset);
      put(element, packLayout.TAG_LINE, lines);
      put(element, packLayout.TAG_COLUMN, word(token, layout.COLUMN) - (lines ? 0 : column));
      put(element, packLayout.TAG_TEXT_AT, at);
      out += packLayout.TAG_SIZE << 1;
      token += layout.START_SIZE << 2;
      let attributes = count << 1;
      for (let index = 0; index < count; index++) {
        const name = word(token, 0);
        if ((load<u32>(spellingOf(name)) & 0xffffff) === XML) attributes |= packLayout.HAS_XML_ATTRIBUTE;
        put(out, 0, name);
        put(out, 1, word(token, layout.VALUE_END) - textAt);
        out += layout.ATTRIBUTE_SIZE << 1;
        token += layout.ATTRIBUTE_SIZE << 2;
      }
      put(element, packLayout.ATTRIBUTES, attributes);
    }
  }

  const tokens = <i32>(out - PACK) >> 1;
  put(PACK, packLayout.HEAD_TEXT_AT, tokens);
  put(PACK, packLayout.HEAD_TEXT_BEFORE, 0);
  putLong(packLayout.HEAD_OFFSET, offset);
  putLong(packLayout.HEAD_LINE, line);
  putLong(packLayout.HEAD_COLUMN, column);
  memory.copy(out, text.base + (textAt << 1), textLength << 1);
  return tokens + textLength;
}
