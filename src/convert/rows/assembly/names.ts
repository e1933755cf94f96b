// What the host has said of the scanner's names.

import * as codes from "../walk-codes";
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
  return word(names.base + <usize>(name * (codes.NAME_SIZE << 2)), index);
}

export function hasTrait(name: i32, traits: i32): bool {
  return (aboutName(name, codes.NAME_TRAITS) & traits) !== 0;
}

export function putLocalName(name: i32): void {
  output.append(details.base + aboutName(name, codes.NAME_LOCAL_START), details.base + aboutName(name, codes.NAME_END));
}

/** As the caller sees it. */
export function putName(name: i32, isAttribute: bool): void {
  if (hasTrait(name, isAttribute ? codes.HIDES_ATTRIBUTE_PREFIX : codes.HIDES_ELEMENT_PREFIX)) putLocalName(name);
  else output.append(details.base + aboutName(name, codes.NAME_START), details.base + aboutName(name, codes.NAME_END));
}
