import { Selector } from "../../selector/selector.js";
import { hashOfJson } from "../../util/hash.js";
import type { Settings } from "../options/settings.js";
import { optionsThatChange } from "../options/table.js";

const NAMES = optionsThatChange("matches") as (keyof Settings)[];
/** How many of those options each version of the format has hashed. With no later one set, the hash stays the same. */
const HASHED_BY_VERSION = [2, 5];

const isUnset = (value: unknown): boolean => !value || (Array.isArray(value) && value.length === 0);

/** The hash of all that decides which elements are records, and what is kept for them. */
export function queryOf(patterns: readonly Selector[], settings: Settings): string {
  const describe = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(describe);
    if (!(value instanceof Selector)) return value;
    return [value.text, Object.fromEntries(value.namespaces ?? settings.scope.selectorNamespaces ?? [])];
  };
  const values = NAMES.map((name) => settings[name]);
  const count = HASHED_BY_VERSION.find((count) => values.slice(count).every(isUnset));
  return hashOfJson(describe([patterns, ...values.slice(0, count)]));
}
