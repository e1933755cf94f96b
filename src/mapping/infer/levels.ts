// Builds a row's nested structs breadth first, until the limits on depth and columns are reached.

import type { FieldJson, NestedJson } from "../saved.js";
import { keysOf, type Origin } from "./keys.js";

/** Past either limit, the rest of a subtree is kept as XML text. */
const MAX_COLUMNS = 1000;
const MAX_LEVELS = 10;
/** An element with more names among its children than this has the rare ones in one list. */
export const MAX_NAMES = 250;

export type Draft = Omit<FieldJson, "key">;

/** A field, and the elements that it is still to be given a mapping for. */
export interface PlannedField<Inner = Part> {
  readonly origin: Origin;
  readonly field: Draft;
  readonly inner?: Inner;
}

/** Some elements that share a struct. */
export interface Part {
  /** The fields that tell the elements' kinds apart. They stay even if the elements are kept as XML text. */
  readonly kind: readonly PlannedField[];
  /** Whether the selector that leads to the elements also works as their pattern. */
  readonly isOneElement: boolean;
  /** How many rounds after its parent this struct gets its share of the remaining columns. The default is 1. */
  readonly delay?: number;
  /** One level of fields, with those of `kind`. */
  fields(): PlannedField[];
}

export const ours = (name: string, field: Draft): PlannedField<never> => ({ origin: { of: "ours", name }, field });

export const WHOLE = ours("xml", { count: "one", selector: ".", type: "wholeMarkup" });

/** Works breadth first, so the deepest elements are the ones left as XML text. */
export function levelByLevel(records: Part): FieldJson[] {
  const top: NestedJson = { pattern: "*", fields: [] };
  const queue = [{ part: records, mapping: top, level: 1, turn: 0 }];
  let columns = 1;
  for (const { part, mapping, level, turn } of queue) {
    const wanted = part.fields();
    const fits =
      columns + wanted.length - 1 <= MAX_COLUMNS && (level < MAX_LEVELS || !wanted.some(({ inner }) => inner));
    const planned = fits ? wanted : [...part.kind, WHOLE];
    const keys = keysOf(planned.map(({ origin }) => origin));
    columns += planned.length - 1;
    mapping.fields = planned.map(({ field, inner }, index) => {
      if (!inner) return { key: keys[index], ...field };
      const { selector, namespaces } = field;
      const pattern = inner.isOneElement ? { pattern: selector, ...(namespaces && { namespaces }) } : { pattern: "*" };
      const nested = { ...pattern, fields: [] };
      const next = { part: inner, mapping: nested, level: level + 1, turn: turn + (inner.delay ?? 1) };
      queue.splice(queue.findLastIndex((waiting) => waiting.turn <= next.turn) + 1, 0, next);
      return { key: keys[index], ...field, mapping: nested };
    });
  }
  return top.fields;
}
