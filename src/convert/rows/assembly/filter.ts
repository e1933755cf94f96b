// A copy of a record with its attributes as the caller sees them: after a DTD's rules, and after `stripNamespaces`.
// The rest of the walk then need know nothing of either.

import { ATTRIBUTE_COUNT, CDATA, CDATA_END, END, SPAN, TEXT_AT } from "../../../backends/tape/layout";
import * as codes from "../walk-codes";
import {
  ATTRIBUTE_BYTES,
  CDATA_BYTES,
  contentOf,
  END_BYTES,
  endOf,
  firstAttributeOf,
  nameOf,
  textOf,
  valueEnd,
  valueStart,
} from "./elements";
import { decline, Region, setWord, walk, word } from "./memory";
import { aboutName, details, hasTrait } from "./names";

const SPACE: u16 = 0x20;
const RULE_BYTES: usize = codes.RULE_SIZE << 2;
/** Defaults can make a record many times as long as it is written. */
const MAX_BYTES: usize = 4 << 20;

const tokens = new Region();
const text = new Region();

function textLength(): i32 {
  return <i32>(text.length >> 1);
}

function isSame(name: i32, other: i32): bool {
  return (
    aboutName(name, codes.NAME_LOCAL) === aboutName(other, codes.NAME_LOCAL) &&
    aboutName(name, codes.NAME_PREFIX) === aboutName(other, codes.NAME_PREFIX) &&
    hasTrait(name, codes.IS_DECLARATION) === hasTrait(other, codes.IS_DECLARATION)
  );
}

function addCollapsed(from: usize, to: usize): void {
  const start = text.length;
  for (let at = from; at < to; at += 2) {
    if (load<u16>(at) === SPACE) continue;
    if (text.length > start && load<u16>(at - 2) === SPACE) text.push<u16>(SPACE);
    text.push<u16>(load<u16>(at));
  }
}

function addAttribute(name: i32, from: usize, to: usize, isTokens: bool): void {
  if (hasTrait(name, codes.IS_DROPPED)) return;
  if (isTokens) addCollapsed(from, to);
  else text.append(from, to);
  tokens.push<i32>(name);
  tokens.push<i32>(textLength());
}

function addAttributes(element: usize): void {
  const rules = details.base + aboutName(nameOf(element), codes.NAME_RULES);
  const rulesEnd = details.base + aboutName(nameOf(element), codes.NAME_RULES_END);
  const end = contentOf(element);
  for (let at = firstAttributeOf(element); at < end; at += ATTRIBUTE_BYTES) {
    let rule = rules;
    while (rule < rulesEnd && !isSame(word(rule, codes.RULE_NAME), word(at, 0))) rule += RULE_BYTES;
    addAttribute(
      word(at, 0),
      valueStart(element, at),
      valueEnd(at),
      rule < rulesEnd && word(rule, codes.RULE_IS_TOKENS) !== 0,
    );
  }
  for (let rule = rules; rule < rulesEnd; rule += RULE_BYTES) {
    if (word(rule, codes.RULE_DEFAULT) < 0) continue;
    let at = firstAttributeOf(element);
    while (at < end && !isSame(word(rule, codes.RULE_NAME), word(at, 0))) at += ATTRIBUTE_BYTES;
    const from = details.base + word(rule, codes.RULE_DEFAULT);
    if (at === end)
      addAttribute(word(rule, codes.RULE_NAME), from, details.base + word(rule, codes.RULE_DEFAULT_END), false);
  }
}

/** An attribute keeps its prefix where that tells it from another, which only the slow path knows how to show. */
function checkRenamed(element: usize): void {
  const end = contentOf(element);
  for (let at = firstAttributeOf(element); at < end; at += ATTRIBUTE_BYTES) {
    if (!hasTrait(word(at, 0), codes.HIDES_ATTRIBUTE_PREFIX)) continue;
    if (hasTrait(word(at, 0), codes.NEEDS_PREFIX) || word(element, ATTRIBUTE_COUNT) > 64) {
      decline();
      return;
    }
    for (let other = firstAttributeOf(element); other < end; other += ATTRIBUTE_BYTES)
      if (other !== at && aboutName(word(other, 0), codes.NAME_LOCAL) === aboutName(word(at, 0), codes.NAME_LOCAL))
        decline();
  }
}

/** Makes the copy the walk's record. */
export function filterRecord(): void {
  tokens.clear();
  text.clear();
  /** Where the innermost open element is. Until it ends, its span says where its parent is. */
  let open: usize = 0;
  let from = textOf(walk.record);
  for (let token = walk.record, last = endOf(token); token <= last && !walk.isDeclined; ) {
    const kind = word(token, 0);
    const next = kind === END ? token + END_BYTES : kind === CDATA ? token + CDATA_BYTES : firstAttributeOf(token);
    const copyAt = tokens.length;
    text.append(from, textOf(token));
    from = textOf(token);
    tokens.append(token, next);
    setWord(tokens.base + copyAt, TEXT_AT, textLength());
    if (kind === END) {
      const parent = word(tokens.base + open, SPAN);
      setWord(tokens.base + open, SPAN, <i32>((copyAt - open) >> 2));
      open = parent;
    } else if (kind !== CDATA) {
      addAttributes(token);
      const copy = tokens.base + copyAt;
      setWord(copy, ATTRIBUTE_COUNT, <i32>((tokens.at - firstAttributeOf(copy)) / ATTRIBUTE_BYTES));
      setWord(copy, SPAN, <i32>open);
      checkRenamed(copy);
      open = copyAt;
      from = valueStart(token, contentOf(token));
    } else if (word(token, CDATA_END) >= 0)
      setWord(tokens.base + copyAt, CDATA_END, textLength() + word(token, CDATA_END) - word(token, TEXT_AT));
    token = kind === END || kind === CDATA ? next : contentOf(token);
    if (text.length + tokens.length > MAX_BYTES) decline();
  }
  walk.record = tokens.base;
  walk.text = text.base;
}
