import { quoted } from "../util/errors.js";
import { interned } from "../util/strings.js";

export const XML = "http://www.w3.org/XML/1998/namespace";
export const XSD = "http://www.w3.org/2001/XMLSchema";
export const RELAX_NG = "http://relaxng.org/ns/structure/1.0";
export const XSD_DATATYPES = "http://www.w3.org/2001/XMLSchema-datatypes";
export const XSI = "http://www.w3.org/2001/XMLSchema-instance";

/** An expanded name. No namespace is "". */
export interface Name {
  readonly uri: string;
  readonly local: string;
  /** Equal for equal names, and quick to compare. */
  readonly key: string;
}

export const keyOf = (uri: string, local: string): string => (uri === "" ? local : `{${uri}}${local}`);

export const nameOf = (uri: string, local: string): Name => ({ uri, local, key: interned(keyOf(uri, local)) });

export interface Namespaces {
  /** Null if it is not declared. The prefix "" gives the default namespace, or "". */
  uriOf(prefix: string): string | null;
}

export const namespaceWords = (uri: string): string => (uri ? `the namespace ${quoted(uri)}` : "no namespace");

/** A name for a message, with its namespace unless that is `usual`. */
export function shown({ uri, local }: Name, usual = uri): string {
  if (uri === XML) return quoted(`xml:${local}`);
  return uri === usual ? quoted(local) : `${quoted(local)} in ${namespaceWords(uri)}`;
}

export const MAX_LISTED = 12;

/** "a, b or c" */
export function oneOf(choices: readonly string[]): string {
  const all = [...new Set(choices)];
  const listed = all.length > MAX_LISTED ? [...all.slice(0, MAX_LISTED), `${all.length - MAX_LISTED} more`] : all;
  return listed.length > 1 ? `${listed.slice(0, -1).join(", ")} or ${listed.at(-1)}` : listed.join("");
}
