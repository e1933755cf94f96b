// A mapping as a layout, by which Wasm prints the records that hold nothing unusual.

import type { Field } from "../mapping/fields.js";
import { Mapping } from "../mapping/mapping.js";
import { type Layout, type Member, routeOf } from "../print/layout.js";
import type { Expression } from "../selector/syntax.js";
import { type Column, columnsOf } from "./columns.js";

type Source = Member["source"];

/** Wasm recurses. */
const MOST_LEVELS = 50;

const TYPES: Partial<Record<Column["type"], Member["type"]>> = {
  text: "text",
  integer: "number",
  fixed: "number",
  decimal: "number",
  bigInteger: "big number",
  bigFixed: "big number",
  boolean: "boolean",
  day: "day",
  date: "date",
  localTime: "local time",
};
/** A `decimal` has no scale of its own, and a number holds no more digits than these. */
const ANY_SCALE = 15;

const isOwnName = (expression: Expression): boolean =>
  expression.type === "call" && expression.name === "name" && expression.operands.length === 0;

/** The names in `name() != "a" and name() != "b"`, with null for any other test. */
function refusedNames(test: Expression): (string | null)[] {
  if (test.type !== "chain") return [null];
  if (test.operators.every((operator) => operator === "and")) return test.operands.flatMap(refusedNames);
  const [left, right] = test.operands;
  const isOfName = test.operators.join() === "!=" && isOwnName(left);
  return [isOfName && right.type === "literal" && typeof right.value === "string" ? right.value : null];
}

/** Whether it selects just the children that have none of these names. */
function selectsOthers(syntax: Expression, named: readonly string[]): boolean {
  const step = syntax.type === "path" && !syntax.isAbsolute && syntax.steps.length === 1 ? syntax.steps[0] : null;
  if (step?.type !== "axis" || step.axis !== "child" || step.test !== "*") return false;
  const refused = new Set(step.predicates.flatMap(refusedNames));
  return refused.size === named.length && named.every((name) => refused.has(name));
}

function namedSource(syntax: Expression): Source | null {
  if (isOwnName(syntax)) return { of: "name" };
  const route = routeOf(syntax);
  if (!route) return null;
  const { path, value } = route;
  if (path.length === 0) return value.of === "attribute" ? value : value.of === "own text" ? { of: "own text" } : null;
  const [{ name, isAnyDepth, position, having }] = path;
  const isPlain = path.length === 1 && value.of === "all text" && !isAnyDepth && !position && !having;
  return isPlain && name !== null ? { of: "child", name } : null;
}

/** Null unless each field has a source of its own. */
function sourcesOf(fields: readonly Field[]): Source[] | null {
  if (fields.some(({ selector }) => selector.namespaces?.size)) return null;
  const named = fields.map(({ selector }) => namedSource(selector.syntax));
  const children = named.flatMap((source) => (source?.of === "child" ? source.name : []));
  const sources = fields.flatMap(
    ({ selector }, index): Source | [] =>
      named[index] ?? (selectsOthers(selector.syntax, children) ? { of: "other children" } : []),
  );
  return new Set(sources.map((source) => JSON.stringify(source))).size === fields.length ? sources : null;
}

/** It is never printed, but where it is absent CSV has a cell for each of its columns. */
const unprintable = ({ key, isList, columns }: Column): Member => ({
  key,
  count: isList ? "many" : "optional",
  source: { of: "name" },
  type: "unprintable",
  scale: 0,
  members: columns.map(unprintable),
});

function memberOf({ count, conversion }: Field, column: Column, source: Source, level: number): Member | null {
  const isElement = source.of === "child" || source.of === "other children";
  const type = conversion.of === "text" ? TYPES[column.type] : undefined;
  if (!isElement && (count === "many" || !type || (source.of === "name" && type !== "text"))) return null;
  const scale = column.scale ?? (column.type === "decimal" ? ANY_SCALE : 0);
  const member = { key: column.key, count, source, scale };
  if (type) return { ...member, type, members: [] };
  const inner = conversion.of === "element" && conversion.reader instanceof Mapping ? conversion.reader : null;
  const members = inner && membersOf(inner, column.columns, level + 1);
  return members ? { ...member, type: "struct", members } : { ...unprintable(column), ...member };
}

function membersOf(mapping: Mapping<unknown>, columns: readonly Column[], level: number): Member[] | null {
  const fields = mapping.fields.map(({ field }) => field);
  const sources = fields.length > 0 && level <= MOST_LEVELS ? sourcesOf(fields) : null;
  const members = sources?.flatMap((source, index) => memberOf(fields[index], columns[index], source, level) ?? []);
  return members?.length === fields.length ? members : null;
}

const hasEmptyStruct = (columns: readonly Column[]): boolean =>
  columns.some(({ type, columns }) => type === "struct" && (columns.length === 0 || hasEmptyStruct(columns)));

/** Null for a mapping of which Wasm could print no record. */
export function layoutOf(
  mapping: Mapping<unknown>,
  format: "ndjson" | "csv" | "tsv",
  escapesFormulas: boolean,
): Layout | null {
  const columns = columnsOf(mapping);
  const members = hasEmptyStruct(columns) ? null : membersOf(mapping, columns, 1);
  return members && { form: `${format} structs`, members, escapesFormulas };
}
