// The namespaces of a record's names, which are worked out only once one is asked for, and tests of names.

import { CDATA, END } from "../../../backends/tape/layout";
import * as codes from "../walk-codes";
import {
  ATTRIBUTE_BYTES,
  areEqual,
  CDATA_BYTES,
  contentOf,
  END_BYTES,
  endOf,
  firstAttributeOf,
  nameOf,
  valueEnd,
  valueStart,
} from "./elements";
import { namespaceOfPrefix } from "./host";
import { Region, walk, word } from "./memory";
import { aboutName, hasTrait } from "./names";

/** A byte for each prefix: its namespace, or 0 until the host has been asked. */
export const bindings = new Region();
/** A byte for each word of the record: the namespace of the name that is there. */
const resolved = new Region();
/** For each declaration in effect: its element's END, its prefix, and the binding that it hides. */
const hidden = new Region();
const HIDDEN_BYTES: usize = 12;

export namespace namespaces {
  /** Pairs of pointers to the URIs that the program knows. */
  export let uris: usize = 0;
  export let urisEnd: usize = 0;
  export let isResolved: bool = false;
}

function numberOf(from: usize, to: usize): i32 {
  for (let at = namespaces.uris; at < namespaces.urisEnd; at += 8)
    if (areEqual(from, to, word(at, 0), word(at, 1))) return codes.NO_NAMESPACE + <i32>((at - namespaces.uris) >> 3);
  return codes.OTHER_NAMESPACE;
}

function boundTo(prefix: i32): u8 {
  const at = bindings.base + prefix;
  if (load<u8>(at) === 0) store<u8>(at, namespaceOfPrefix(prefix));
  return load<u8>(at);
}

function note(token: usize, namespace: u8): void {
  store<u8>(resolved.base + ((token - walk.record) >> 2), namespace);
}

function enter(element: usize): void {
  const end = contentOf(element);
  for (let at = firstAttributeOf(element); at < end; at += ATTRIBUTE_BYTES) {
    if (!hasTrait(word(at, 0), codes.IS_DECLARATION)) continue;
    const prefix = aboutName(word(at, 0), codes.NAME_PREFIX);
    hidden.push<usize>(endOf(element));
    hidden.push<i32>(prefix);
    hidden.push<i32>(load<u8>(bindings.base + prefix));
    store<u8>(bindings.base + prefix, numberOf(valueStart(element, at), valueEnd(at)));
  }
  note(element, boundTo(aboutName(nameOf(element), codes.NAME_PREFIX)));
  for (let at = firstAttributeOf(element); at < end; at += ATTRIBUTE_BYTES) {
    const prefix = hasTrait(word(at, 0), codes.IS_DECLARATION) ? 0 : aboutName(word(at, 0), codes.NAME_PREFIX);
    note(at, prefix ? boundTo(prefix) : <u8>codes.NO_NAMESPACE);
  }
}

function leave(end: usize): void {
  while (hidden.length > 0 && <usize>word(hidden.at - HIDDEN_BYTES, 0) === end) {
    hidden.at -= HIDDEN_BYTES;
    store<u8>(bindings.base + word(hidden.at, 1), word(hidden.at, 2));
  }
}

function resolve(): void {
  const last = endOf(walk.record);
  resolved.reserve((last - walk.record) >> 2);
  for (let token = walk.record; token <= last; ) {
    const kind = word(token, 0);
    if (kind === END) leave(token);
    else if (kind !== CDATA) enter(token);
    token = kind === END ? token + END_BYTES : kind === CDATA ? token + CDATA_BYTES : contentOf(token);
  }
  namespaces.isResolved = true;
}

/** Of an element or an attribute. */
export function namespaceOf(token: usize): i32 {
  if (!namespaces.isResolved) resolve();
  return load<u8>(resolved.base + ((token - walk.record) >> 2));
}

export function writtenKeyOf(name: i32, isAttribute: bool): i32 {
  return (
    (aboutName(name, isAttribute ? codes.NAME_AS_ATTRIBUTE : codes.NAME_AS_ELEMENT) << codes.KEY_SYMBOL_SHIFT) |
    i32(isAttribute)
  );
}

export function expandedKeyOf(token: usize, name: i32, isAttribute: bool): i32 {
  return (
    (aboutName(name, codes.NAME_LOCAL) << codes.KEY_SYMBOL_SHIFT) |
    (namespaceOf(token) << codes.KEY_NAMESPACE_SHIFT) |
    i32(isAttribute)
  );
}

/** Whether the element or attribute has the name that the key stands for. */
export function hasKey(token: usize, name: i32, key: i32): bool {
  const isAttribute = (key & codes.KEY_OF_ATTRIBUTE) !== 0;
  if (((key >> codes.KEY_NAMESPACE_SHIFT) & codes.OTHER_NAMESPACE) === 0)
    return writtenKeyOf(name, isAttribute) === key;
  return (
    aboutName(name, codes.NAME_LOCAL) === key >> codes.KEY_SYMBOL_SHIFT &&
    expandedKeyOf(token, name, isAttribute) === key
  );
}
