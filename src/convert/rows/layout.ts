// A mapping as a layout: what the walk in Wasm is to write of a record, as plain data.

import type { Exhaustive } from "../../mapping/exact.js";
import type { Field } from "../../mapping/fields.js";
import { Mapping } from "../../mapping/mapping.js";
import type { Namespaces } from "../../selector/element.js";
import { type ResolvedName, type ResolvedStep, resolvePath } from "../../selector/resolved-path.js";
import { isCallOf } from "../../selector/simple-path.js";
import type { Expression } from "../../selector/syntax.js";
import { type Column, columnsOf } from "../columns.js";

type OfElement =
  "own text" | "all text" | "markup" | "whole markup" | "name" | "local name" | "row id" | "parent id" | "source";

/** What is written of an element that a path leads to. */
export type Value =
  | { readonly of: OfElement }
  | { readonly of: "null" | "given" }
  | { readonly of: "prefixed name"; readonly namespaces: Namespaces }
  | { readonly of: "attribute"; readonly name: ResolvedName }
  | {
      readonly of: "struct";
      readonly members: readonly Member[];
      /** For related tables: each match is a row of this table. Its slots are its columns, and then one for each struct. */
      readonly table?: { readonly index: number; readonly columns: number; readonly slots: number } | undefined;
    };

export interface Member {
  readonly count: Field["count"];
  readonly path: readonly ResolvedStep[];
  readonly value: Value;
  /** A record with a match for an "unknown" one is declined. */
  readonly type: Column["type"];
  readonly scale?: number | undefined;
  /** Its text keeps all its whitespace. */
  readonly isVerbatim?: boolean | undefined;
  /** How its matches are read, and how they are checked for what no field reads. */
  readonly reading: Exhaustive;
  readonly check: Exhaustive;
  /** For related tables: where its match is noted in the row around it. */
  readonly slot?: number;
}

/** Wasm recurses. */
const MAX_LEVELS = 50;

type Route = Pick<Member, "path" | "value">;

export const prefixedNameIn = (namespaces: Namespaces | null): Value =>
  namespaces ? { of: "prefixed name", namespaces } : { of: "name" };

/** Null for a selector that is more than a layout can say. */
function routeOf(syntax: Expression, namespaces: Namespaces | null): Route | null {
  if (isCallOf(syntax, "name")) return { path: [], value: { of: "name" } };
  if (isCallOf(syntax, "local-name")) return { path: [], value: { of: "local name" } };
  if (isCallOf(syntax, "prefixed-name")) return { path: [], value: prefixedNameIn(namespaces) };
  const resolved = resolvePath(syntax, namespaces);
  if (!resolved) return null;
  const { steps: path, end } = resolved;
  if (typeof end !== "string") return { path, value: { of: "attribute", name: end } };
  return { path, value: { of: end === "text" ? "own text" : "all text" } };
}

interface Context extends Pick<Member, "reading" | "check"> {
  /** Those of the stream. */
  readonly namespaces: Namespaces | null;
  readonly level: number;
  /** The keys of the record's fields whose bytes the host gives. */
  readonly given: readonly string[];
}

function memberOf({ count, selector, conversion }: Field, column: Column, context: Context): Member | null {
  const route = routeOf(selector.syntax, selector.namespaces ?? context.namespaces);
  if (!route) return null;
  const { reading, check } = context;
  // Wasm cannot run a caller's own converter, whatever type its column has.
  const type = conversion.of === "text" && conversion.column ? "unknown" : column.type;
  const member = { ...route, count, type, scale: column.scale, reading, check };
  const givesElements = route.value.of === "all text";
  if (route.value.of.endsWith("name")) return type === "text" ? member : null;
  if (conversion.of === "text") return { ...member, isVerbatim: conversion.isVerbatim };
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
  const members = columns.flatMap((column) =>
    context.level === 1 && context.given.includes(column.key)
      ? GIVEN
      : (memberOf(fields.get(column.key) as Field, column, context) ?? []),
  );
  return members.length === columns.length ? { value: { of: "struct", members }, check: context.check } : null;
}

/** The column of `rescue`, in a record that fits. */
const NOTHING_RESCUED: Member = {
  count: "optional",
  path: [],
  value: { of: "null" },
  type: "text",
  reading: false,
  check: false,
};

const GIVEN: Member = { ...NOTHING_RESCUED, value: { of: "given" } };

/**
 * The member that stands for a record. Null for a mapping of which Wasm could write no row.
 * With `rescue`, the last column is that of `rescue`, and the walk declines each record that has something for it.
 */
export function layoutOf(
  mapping: Mapping<unknown>,
  namespaces: Namespaces | null,
  columns: readonly Column[] = columnsOf(mapping),
  rescue = false,
  given: readonly string[] = [],
): Member | null {
  const context = { namespaces, given, level: 1, reading: false, check: mapping.exhaustive || rescue };
  const struct = structOf(mapping, rescue ? columns.slice(0, -1) : columns, context);
  if (struct?.value.of !== "struct") return null;
  const members = rescue ? [...struct.value.members, NOTHING_RESCUED] : struct.value.members;
  return {
    count: "one",
    path: [],
    type: "struct",
    reading: false,
    ...struct,
    value: { of: "struct", members },
  };
}
