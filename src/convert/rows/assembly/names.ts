// What the host has said of the scanner's names.

import {
  HIDES_ATTRIBUTE_PREFIX,
  HIDES_ELEMENT_PREFIX,
  NAME_END,
  NAME_LOCAL_START,
  NAME_SIZE,
  NAME_START,
  NAME_TRAITS,
} from "../walk-codes";
import { output, Region, word } from "./memory";

export const descriptions = new Region();
/** Spellings, and a DTD's rules. */
export const details = new Region();

export namespace names {
  /** The description of name 0. */
  export let base: usize = 0;
  /** All traits that some name has. Most documents have none, and then none need be looked for. */
  export let traits: i32 = 0;
}

export function aboutName(name: i32, index: i32): i32 {
  return word(names.base + <usize>(name * (NAME_SIZE << 2)), index);
}

export function hasTrait(name: i32, traits: i32): bool {
  return (aboutName(name, NAME_TRAITS) & traits) !== 0;
}

export function putLocalName(name: i32): void {
  output.append(details.base + aboutName(name, NAME_LOCAL_START), details.base + aboutName(name, NAME_END));
}

/** As the caller sees it. */
export function putName(name: i32, isAttribute: bool): void {
  if (hasTrait(name, isAttribute ? HIDES_ATTRIBUTE_PREFIX : HIDES_ELEMENT_PREFIX)) putLocalName(name);
  else output.append(details.base + aboutName(name, NAME_START), details.base + aboutName(name, NAME_END));
}
