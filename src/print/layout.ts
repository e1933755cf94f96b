// What to print of each record, as plain data.

import { prefixOf } from "../base/grammar.js";
import type { Expression, Step as SelectorStep } from "../selector/syntax.js";

/** From an element to some of its children, or of all below it. */
export interface Step {
  /** Null for any. */
  readonly name: string | null;
  /** Only a path's last step may have it, or the matches would not come in document order. */
  readonly isAnyDepth: boolean;
  /** Among the siblings that pass the rest, from 1. */
  readonly position: number | null;
  readonly having: { readonly attribute: string; readonly value: string } | null;
}

/** What is printed of an element that a path leads to. */
export type Value = { readonly of: "attribute"; readonly name: string } | { readonly of: "own text" | "all text" };

export interface Route {
  readonly path: readonly Step[];
  readonly value: Value;
}

export interface FieldLayout extends Route {
  readonly key: string;
  readonly count: "one" | "optional" | "many";
}

/** One key of a struct. Together, a struct's members must have a place for all that is in its element. */
export interface Member {
  readonly key: string;
  readonly count: FieldLayout["count"];
  readonly source:
    | { readonly of: "attribute" | "child"; readonly name: string }
    | { readonly of: "other children" | "own text" | "name" };
  /** A record with a match for an "unprintable" one is declined. */
  readonly type:
    | "number"
    | "big number"
    | "boolean"
    | "day"
    | "date"
    | "local time"
    | "text"
    | "struct"
    | "unprintable";
  /** The most digits after a number's point. */
  readonly scale: number;
  readonly members: readonly Member[];
}

export interface StructLayout {
  readonly form: "ndjson structs" | "csv structs" | "tsv structs";
  readonly members: readonly Member[];
  readonly escapesFormulas: boolean;
}

export type Layout =
  | StructLayout
  /** The JSON of each record's `toObject()`. */
  | { readonly form: "objects" }
  | { readonly form: "ndjson"; readonly fields: readonly FieldLayout[] }
  | { readonly form: "csv" | "tsv"; readonly fields: readonly FieldLayout[]; readonly escapesFormulas: boolean };

const isExact = (test: string | null): test is string => test !== null && !test.includes("*");

function attributeIn(expression: Expression): string | null {
  const route = routeOf(expression);
  return route?.path.length === 0 && route.value.of === "attribute" ? route.value.name : null;
}

function conditionOf(predicate: Expression): Pick<Step, "position"> | Pick<Step, "having"> | null {
  if (predicate.type === "literal") {
    const { value } = predicate;
    return typeof value === "number" && value >= 1 && value === (value | 0) ? { position: value } : null;
  }
  if (predicate.type !== "chain" || predicate.operators.join() !== "=") return null;
  const [left, right] = predicate.operands;
  const attribute = attributeIn(left);
  if (attribute === null || right.type !== "literal" || typeof right.value !== "string") return null;
  return { having: { attribute, value: right.value } };
}

function stepOf(test: string | null, predicates: SelectorStep["predicates"], isAnyDepth: boolean): Step | null {
  if ((test !== "*" && !isExact(test)) || predicates.length > 1) return null;
  const condition = predicates.length === 0 ? {} : conditionOf(predicates[0]);
  return condition && { name: test === "*" ? null : test, isAnyDepth, position: null, having: null, ...condition };
}

/** Null for a selector that is more than a layout can say. */
export function routeOf(expression: Expression): Route | null {
  if (expression.type !== "path" || expression.isAbsolute) return null;
  const path: Step[] = [];
  let isAnyDepth = false;
  for (const step of expression.steps) {
    if (step.type === "group") return null;
    const { axis, test, predicates } = step;
    if (axis === "child") {
      const next = stepOf(test, predicates, isAnyDepth);
      if (!next || path.at(-1)?.isAnyDepth) return null;
      path.push(next);
      isAnyDepth = false;
      continue;
    }
    if (predicates.length > 0 || isAnyDepth) return null;
    const isLast = step === expression.steps.at(-1);
    if (axis === "text" && isLast) return { path, value: { of: "own text" } };
    if (axis === "attribute" && isLast && isExact(test)) return { path, value: { of: "attribute", name: test } };
    if (test !== null || (axis !== "self" && axis !== "descendant-or-self")) return null;
    isAnyDepth = axis === "descendant-or-self";
  }
  return isAnyDepth ? null : { path, value: { of: "all text" } };
}

/** What stands between cells. Null for NDJSON. */
export const delimiterOf = ({ form }: Layout): string | null =>
  form.startsWith("csv") ? "," : form.startsWith("tsv") ? "\t" : null;

export const fieldsOf = (layout: Layout): readonly FieldLayout[] => ("fields" in layout ? layout.fields : []);

const prefixesOfMembers = (members: readonly Member[]): string[] =>
  members.flatMap(({ source, members }) => {
    const own = "name" in source ? (prefixOf(source.name) ?? (source.of === "child" ? "" : [])) : [];
    return prefixesOfMembers(members).concat(own);
  });

/** The prefixes that its names have, with `""` for an element's that has none. */
export const prefixesIn = (layout: Layout): string[] =>
  "members" in layout
    ? [...new Set(prefixesOfMembers(layout.members))]
    : fieldsOf(layout).flatMap(({ path, value }) => {
        const elements = path.flatMap(({ name }) => name ?? []);
        const attributes = [
          ...path.flatMap(({ having }) => having?.attribute ?? []),
          ...("name" in value ? [value.name] : []),
        ];
        return [...elements.map((name) => prefixOf(name) ?? ""), ...attributes.flatMap((name) => prefixOf(name) ?? [])];
      });
