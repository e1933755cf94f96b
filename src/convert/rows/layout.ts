// A mapping as a layout: what the walk in Wasm is to write of a record, as plain data.

import { localNameOf, prefixOf } from "../../base/grammar.js";
import type { Exhaustive } from "../../mapping/exact.js";
import type { Field } from "../../mapping/fields.js";
import { Mapping } from "../../mapping/mapping.js";
import type { Namespaces } from "../../selector/element.js";
import { isCallOf, isExactName, type Name, type SimpleStep, simplePathOf } from "../../selector/simple-path.js";
import type { Expression } from "../../selector/syntax.js";
import { type Column, columnsOf } from "../columns.js";

/** With a null `uri`, it is the name as it is written. Else it is a local name, and "" is no namespace. */
export interface NameTest {
  readonly name: string;
  readonly uri: string | null;
}

export interface Step {
  readonly axis: SimpleStep["axis"];
  /** The element has one of these names, or with `isNegated` none of them. */
  readonly names: readonly NameTest[];
  readonly isNegated: boolean;
  /** Among the siblings that pass the rest, from 1. */
  readonly position?: number;
  readonly having?: { readonly attribute: NameTest; readonly value: string };
}

type OfElement = "own text" | "all text" | "markup" | "whole markup" | "name" | "local name" | "row id" | "parent id";

/** What is written of an element that a path leads to. */
export type Value =
  | { readonly of: OfElement }
  | { readonly of: "attribute"; readonly name: NameTest }
  | {
      readonly of: "struct";
      readonly members: readonly Member[];
      /** Each match is then a row of this table, and nothing in the row around it. */
      readonly table?: number;
    };

export interface Member {
  readonly count: Field["count"];
  /** Only its first step may have the axis "self", and then it is the only one. Only its last may go to any depth. */
  readonly path: readonly Step[];
  readonly value: Value;
  /** A record with a match for an "unknown" one is declined. */
  readonly type: Column["type"];
  readonly scale?: number | undefined;
  /** How its matches are read, and how they are checked for what no field reads. */
  readonly reading: Exhaustive;
  readonly check: Exhaustive;
}

/** Wasm recurses. */
const MAX_LEVELS = 50;

type Route = Pick<Member, "path" | "value">;

function nameTestOf({ text, isLiteral }: Name, isAttribute: boolean, namespaces: Namespaces | null): NameTest {
  const prefix = isLiteral ? null : (prefixOf(text) ?? (isAttribute ? null : ""));
  const uri = prefix === null ? undefined : namespaces?.get(prefix);
  return uri === undefined ? { name: text, uri: null } : { name: localNameOf(text), uri };
}

/** `[2]` or `[@k = "v"]`; null for any other predicate. */
function conditionOf(predicate: Expression, namespaces: Namespaces | null): Pick<Step, "position" | "having"> | null {
  if (predicate.type === "literal") {
    const { value } = predicate;
    return typeof value === "number" && value >= 1 && value === (value | 0) ? { position: value } : null;
  }
  if (predicate.type !== "chain" || predicate.operators.join() !== "=") return null;
  const [left, right] = predicate.operands;
  const route = routeOf(left, namespaces);
  if (route?.path.length !== 0 || route.value.of !== "attribute") return null;
  const isText = right.type === "literal" && typeof right.value === "string";
  return isText ? { having: { attribute: route.value.name, value: right.value as string } } : null;
}

function stepOf({ axis, test, predicates, choice }: SimpleStep, namespaces: Namespaces | null): Step | null {
  const testOf = (name: Name) => nameTestOf(name, false, namespaces);
  if (choice) return { axis, names: choice.names.map(testOf), isNegated: choice.isNegated };
  if (axis === "self" || predicates.length !== 1 || (test !== "*" && !isExactName(test))) return null;
  const condition = conditionOf(predicates[0], namespaces);
  const names = test === "*" ? [] : [testOf({ text: test, isLiteral: false })];
  return condition && { axis, names, isNegated: test === "*", ...condition };
}

/** Null for a selector that is more than a layout can say. */
function routeOf(syntax: Expression, namespaces: Namespaces | null): Route | null {
  if (isCallOf(syntax, "name")) return { path: [], value: { of: "name" } };
  if (isCallOf(syntax, "local-name")) return { path: [], value: { of: "local name" } };
  const simple = simplePathOf(syntax);
  if (!simple || simple.endsAtAnyDepth || simple.end?.predicates.length) return null;
  const { steps, end } = simple;
  // Past a step to any depth, the matches would not come in document order.
  const isInOrder = steps.every(({ axis }, at) => axis === "child" || steps.length === (axis === "self" ? 1 : at + 1));
  const path = steps.flatMap((step) => stepOf(step, namespaces) ?? []);
  if (!isInOrder || path.length < steps.length) return null;
  if (end?.axis !== "attribute") return { path, value: { of: end ? "own text" : "all text" } };
  if (!isExactName(end.test)) return null;
  return { path, value: { of: "attribute", name: nameTestOf({ text: end.test, isLiteral: false }, true, namespaces) } };
}

interface Context extends Pick<Member, "reading" | "check"> {
  /** Those of the stream. */
  readonly namespaces: Namespaces | null;
  readonly level: number;
}

function memberOf({ count, selector, conversion }: Field, column: Column, context: Context): Member | null {
  const route = routeOf(selector.syntax, selector.namespaces ?? context.namespaces);
  if (!route) return null;
  const { reading, check } = context;
  const member = { ...route, count, type: column.type, scale: column.scale, reading, check };
  const givesElements = route.value.of === "all text";
  if (route.value.of === "name" || route.value.of === "local name") return column.type === "text" ? member : null;
  if (conversion.of === "text") return member;
  if (!givesElements) return null;
  if (conversion.of === "markup") return { ...member, value: { of: conversion.isWhole ? "whole markup" : "markup" } };
  const inner = conversion.of === "element" && conversion.reader instanceof Mapping ? conversion.reader : null;
  const struct = inner && structOf(inner, column.columns, { ...context, level: context.level + 1 });
  return { ...member, ...(struct ?? { value: { of: "struct", members: [] }, type: "unknown" }) };
}

function structOf(
  mapping: Mapping<unknown>,
  columns: readonly Column[],
  outer: Context,
): Pick<Member, "value" | "check"> | null {
  // The innermost exhaustive mapping says how values are read, and the outermost what must be read.
  const context = { ...outer, reading: mapping.exhaustive || outer.reading, check: outer.check || mapping.exhaustive };
  if (context.level > MAX_LEVELS) return null;
  const fields = new Map(mapping.fields.map(({ key, field }) => [key, field]));
  const members = columns.flatMap((column) => memberOf(fields.get(column.key) as Field, column, context) ?? []);
  return members.length === columns.length ? { value: { of: "struct", members }, check: context.check } : null;
}

/** The member that stands for a record, whose row is in table 0. Null for a mapping of which Wasm could write no row. */
export function layoutOf(
  mapping: Mapping<unknown>,
  namespaces: Namespaces | null,
  columns: readonly Column[] = columnsOf(mapping),
): Member | null {
  const struct = structOf(mapping, columns, { namespaces, level: 1, reading: false, check: false });
  if (struct?.value.of !== "struct") return null;
  return { count: "one", path: [], type: "struct", reading: false, ...struct, value: { ...struct.value, table: 0 } };
}
