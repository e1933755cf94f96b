// The fast path of the usual selector, such as `a/b/text()` or `a/@c`: one loop that makes nothing but the values.
// It declines at anything that needs a scope or a filter, and follow.ts then takes the slow path.

import { type AttributeList, valueIn } from "../backends/tape/attributes.js";
import type { NameTable } from "../backends/tape/name-table.js";
import { newestPack } from "../backends/tape/pack.js";
import * as packLayout from "../backends/tape/pack-layout.js";
import type { DownwardPath } from "../selector/element.js";
import { isSpace } from "../util/grammar.js";
import { thriftySlice } from "../util/strings.js";
import type { Branch } from "./branch.js";
import type { Text } from "./text.js";
import { isAlreadyNormal } from "./values.js";

const MAX_VALUES = 256;
const DECLINED = -1;
/** Each value's start and end in the pack. */
const ranges = new Int32Array(MAX_VALUES * 2);
/** Where each element on the way down ends. */
const ends = new Int32Array(packLayout.MAX_LEVELS);

/** Fills `ranges`, and returns the number of values. */
function findValues(
  units: Uint16Array,
  top: number,
  nameTable: NameTable,
  path: DownwardPath,
  wantsOne: boolean,
): number {
  const { elementNames, names } = nameTable;
  const steps = path.plainNames as readonly string[];
  const { attribute } = path;
  const shift = units[packLayout.HEAD_TEXT_AT] - units[packLayout.HEAD_TEXT_BEFORE];
  let count = 0;
  let level = 0;
  let end = top + 1;
  for (let token = top; ; ) {
    if (token >= end) {
      if (level === 0) return count;
      end = ends[--level];
      continue;
    }
    const next = token + units[token + packLayout.SIZE];
    const number = units[token];
    if (level > 0 && (number >= elementNames.length || elementNames[number] !== steps[level - 1])) {
      token = next;
      continue;
    }
    const inside = token + packLayout.TAG_SIZE + (units[token + packLayout.ATTRIBUTES] & ~packLayout.HAS_XML_ATTRIBUTE);
    if (level < steps.length) {
      ends[level++] = end;
      end = next;
      token = inside;
      continue;
    }
    let from = -1;
    let to = -1;
    if (attribute !== "") {
      for (let at = token + packLayout.TAG_SIZE; at < inside; at += 2) {
        if (names[units[at]] !== attribute) continue;
        from = units[at - 1] + shift;
        to = units[at + 1] + shift;
        break;
      }
    } else {
      if (inside !== next && (inside + packLayout.MARK_SIZE !== next || units[inside] !== packLayout.SECTION))
        return DECLINED;
      from = units[inside - 1] + shift;
      to = units[token + packLayout.TEXT_END] + shift;
      if (from === to || isSpace(units[from]) || isSpace(units[to - 1])) return DECLINED;
    }
    token = next;
    if (from < 0) continue;
    if (count === MAX_VALUES) return DECLINED;
    ranges[count * 2] = from;
    ranges[count * 2 + 1] = to;
    count++;
    if (wantsOne) return count;
  }
}

function valuesInPack(start: Branch, path: DownwardPath, wantsOne: boolean): string[] | null {
  const { pack, _nameTable: nameTable } = start;
  const isAsWritten = path.attribute === "" ? start._scope.whitespace !== "collapse" : !nameTable.filter;
  // Growing Wasm's memory empties the view.
  if (!isAsWritten || pack !== newestPack.pack || newestPack.units.length === 0) return null;
  const count = findValues(newestPack.units, start._at, nameTable, path, wantsOne);
  if (count === DECLINED) return null;
  const values = new Array<string>(count);
  for (let index = 0; index < count; index++)
    values[index] = thriftySlice(pack, ranges[index * 2], ranges[index * 2 + 1]);
  return values;
}

function valuesInNodes(start: Branch, path: DownwardPath, wantsOne: boolean): string[] | null {
  const steps = path.plainNames as readonly string[];
  const { attribute } = path;
  let values: string[] | null = null;
  let level = 0;
  for (let node = start; ; ) {
    if (level === 0 || node.name === steps[level - 1]) {
      if (node.pack) return null;
      if (level === steps.length) {
        let value: Text | null = node._text;
        if (attribute !== "") value = valueIn(node._list as AttributeList, attribute);
        else if (node._first || !isAlreadyNormal(value, node._scope.whitespace)) return null;
        if (typeof value === "string") {
          if (wantsOne) return [value];
          // Most paths have few values, and an array that is pushed to makes room for seventeen.
          if (!values) values = [value];
          else if (values.length === 1) values = [values[0], value];
          else values.push(value);
        }
      } else if (node._first) {
        node = node._first;
        level++;
        continue;
      }
    }
    for (; level > 0 && !node._next; level--) node = node._up as Branch;
    if (level === 0) return values ?? [];
    node = node._next as Branch;
  }
}

/** For a path with `plainNames`, other than to an attribute of the start itself. Null if the slow path is needed. */
export function plainValues(start: Branch, path: DownwardPath, wantsOne: boolean): string[] | null {
  return start.pack ? valuesInPack(start, path, wantsOne) : valuesInNodes(start, path, wantsOne);
}
