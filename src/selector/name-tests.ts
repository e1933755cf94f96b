import { declaredPrefix, localNameOf, prefixOf } from "../util/grammar.js";
import { interned } from "../util/strings.js";
import type { Namespaces } from "./element.js";
import { type Item, Part } from "./items.js";
import type { NameTest } from "./syntax.js";

export type ItemTest = (item: Item, namespaces: Namespaces | null) => boolean;

export function namespaceOfItem(item: Item): string | null {
  if (!(item instanceof Part)) return item.namespace;
  const prefix = prefixOf(item.name);
  return prefix === null ? null : item.owner._namespaceOf(prefix);
}

/** An element's name with the first prefix that `namespaces` has for its URI, or else as it is written. */
export function prefixedName(written: string, uri: string | null, namespaces: Namespaces | null): string {
  for (const [prefix, own] of (uri && namespaces) || [])
    if (own === uri) return prefix ? `${prefix}:${localNameOf(written)}` : localNameOf(written);
  return written;
}

/** Whether the name that is written like the test is the only one to pass it. */
export function isAsWritten(test: string, isOfAttributes: boolean, namespaces: Namespaces | null): boolean {
  const prefix = prefixOf(test) ?? (isOfAttributes ? null : "");
  return !test.includes("*") && (prefix === null || !namespaces?.has(prefix));
}

/** Whether an element of this name could pass the test, in some namespace. */
export function couldPass(test: string, namespaces: Namespaces | null): (name: string) => boolean {
  const [written, local] = [interned(test), interned(localNameOf(test))];
  if (local === "*") return () => true;
  const prefix = prefixOf(test) ?? "";
  if (prefix !== "*" && !namespaces?.has(prefix)) return (name) => name === written;
  return (name) =>
    name === local || (name.length > local.length && name.endsWith(local) && localNameOf(name) === local);
}

/** A name matches as written, unless `namespaces` lists its prefix. */
export function compileNameTest(test: NameTest, isOfAttributes: boolean): ItemTest {
  if (test === null) return () => true;
  const hasName = isOfAttributes ? () => true : (item: Item) => !(item instanceof Part);
  // As in XPath, a wildcard passes over namespace declarations.
  const isOrdinary = isOfAttributes ? (item: Item) => declaredPrefix(item.name) === null : hasName;
  if (test === "*") return isOrdinary;

  const local = localNameOf(test);
  const prefix = prefixOf(test) ?? (isOfAttributes ? null : "");
  if (prefix === "*") return (item) => isOrdinary(item) && localNameOf(item.name) === local;
  return (item, namespaces) => {
    if (!hasName(item)) return false;
    const uri = prefix === null ? undefined : namespaces?.get(prefix);
    if (uri === undefined) return local === "*" ? prefixOf(item.name) === prefix : item.name === test;
    if (local !== "*" && localNameOf(item.name) !== local) return false;
    return (namespaceOfItem(item) ?? (prefixOf(item.name) === null ? "" : null)) === uri;
  };
}
