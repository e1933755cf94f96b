// Finds which of a field's several mappings applies to an element, as in `many("*", { book: Book, film: Film })`.

import type { RowReaders } from "../api/row-readers.js";
import type { Namespaces } from "../selector/element.js";
import { compilePattern, type PatternStep, stepsFrom } from "../selector/pattern.js";
import type { Node } from "../tree/node.js";
import { badOption, fieldName } from "../util/errors.js";
import { hinted } from "../util/hints.js";
import type { Field, FieldOwner } from "./fields.js";

/** The key of the field that stands for the whole record, where mappings by key are joined. See by-key.ts. */
export const RECORD_KEY = "";

export const isWholeRecord = (key: string, { count, selector, conversion }: Field): boolean =>
  key === RECORD_KEY && count === "one" && selector.text === "." && conversion.of === "kinds";

/** The mappings that were joined into this one; null for any other mapping. */
export function kindsOfRecord({ fields }: Pick<FieldOwner, "fields">): RowReaders | null {
  const conversion = fields.find(({ key, field }) => isWholeRecord(key, field))?.field.conversion;
  return conversion?.of === "kinds" ? conversion.readers : null;
}

/** Whether the pattern's steps up to `last` lead to the node. */
function leadsTo(steps: readonly PatternStep<string>[], last: number, node: Node): boolean {
  const { isAnyDepth } = steps[last];
  if (!steps[last].matches(node, null)) return false;
  if (last === 0) return isAnyDepth || node.parent === null;
  return node.ancestors.slice(0, isAnyDepth ? undefined : 1).some((ancestor) => leadsTo(steps, last - 1, ancestor));
}

export function kindFinder(key: string, readers: RowReaders): (element: Node) => string | undefined {
  const compile = (namespaces: Namespaces | null) =>
    Object.entries(readers).flatMap(([kind, { pattern }]) =>
      compilePattern(pattern, namespaces, kind, 0).map(stepsFrom),
    );
  const usual = compile(null);
  if (usual.flat().some((step) => step.countsPositions))
    throw badOption(
      key === RECORD_KEY
        ? "Mappings by key cannot be told apart by position here"
        : hinted`The mappings of the field ${fieldName(key)} cannot be told apart by position`,
    );
  const byNamespaces = new WeakMap<Namespaces, typeof usual>();
  return (element) => {
    const namespaces = element._selectorNamespaces;
    if (namespaces && !byNamespaces.has(namespaces)) byNamespaces.set(namespaces, compile(namespaces));
    const paths = (namespaces && byNamespaces.get(namespaces)) || usual;
    return paths.find((steps) => leadsTo(steps, steps.length - 1, element))?.[0].owner;
  };
}
