// Finds the end of a malformed DOCTYPE.

import { NAME, NAME_START_CHARACTER } from "../../util/grammar.js";

/** Only comments, instructions and entities' values can hold a tag that is not the root's. Any may be cut. */
const LANDMARK = new RegExp(
  [
    "<!--[^]*?(?:-->|$)",
    "<\\?[^]*?(?:\\?>|$)",
    `<!ENTITY\\s[^"'<>]*(?:"[^"]*(?:"\\s*(?:>|$)|$)|'[^']*(?:'\\s*(?:>|$)|$))`,
    `(<${NAME_START_CHARACTER})`,
  ].join("|"),
  "g",
);
const ROOT_NAME = new RegExp(`^<!DOCTYPE\\s+(${NAME})`, "i");

/** Where the first tag after the DOCTYPE at the start of `text` is, or -1. */
export function firstTagAt(text: string): number {
  for (const { 1: tag, index } of text.matchAll(LANDMARK)) if (tag) return index;
  return -1;
}

/**
 * As above, when a quote is never closed. The DOCTYPE may only be truncated, so the tag must be the root that it names.
 */
export function namedRootAt(text: string): number {
  const name = ROOT_NAME.exec(text)?.[1];
  const found = name && new RegExp(`>\\s*(?=<${name.replaceAll(".", "\\.")}[\\s/>])`).exec(text);
  return found ? found.index + found[0].length : -1;
}
