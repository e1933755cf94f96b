// The rules of related tables as a layout for the walk in Wasm.

import type { ColumnRule, ElementRule, TableRule, TableRules } from "../../mapping/tables/rules.js";
import type { ResolvedName, ResolvedStep } from "../../selector/resolved-path.js";
import { type Member, prefixedNameIn, type Value } from "../rows/layout.js";

const stepTo = (name: ResolvedName | null): ResolvedStep[] => [
  { axis: "child", names: name ? [name] : [], isNegated: !name },
];

/** A member for each table, in their order. */
export function layoutOfTables({ json, tables, elements, exhaustive, kindPrefixes }: TableRules): Member[] {
  const base = { count: "optional", reading: exhaustive, check: exhaustive } as const;
  // The lists are filled after all have been made, since a recursive table's list leads to itself.
  const lists = elements.map((): Member[] => []);
  const widthOf = (table: TableRule) => table.columns.length + (json.rescue ? 1 : 0);

  const cell = (column: ColumnRule | null, value: Value, path: ResolvedStep[] = []): Member[] =>
    column
      ? [
          {
            ...base,
            path,
            value,
            slot: column.index,
            type: column.type?.type ?? "text",
            scale: column.type?.scale,
            isVerbatim: column.isVerbatim,
          },
        ]
      : [];

  function struct({ id, table }: ElementRule, path: ResolvedStep[], slot: number): Member {
    const own = table
      ? { index: table.index, columns: widthOf(table), slots: widthOf(table) + table.elementCount }
      : undefined;
    return { ...base, path, slot, type: "struct", value: { of: "struct", members: lists[id], table: own } };
  }

  function addMembers(rule: ElementRule, table: TableRule): void {
    const list = lists[rule.id];
    if (rule.table)
      list.push(
        ...cell(table.columns[0], { of: "row id" }),
        ...cell(table.parentId, { of: "parent id" }),
        ...cell(table.source, { of: "source" }),
      );
    list.push(
      ...cell(rule.kind, prefixedNameIn(kindPrefixes)),
      ...cell(rule.text, { of: rule.isWhole ? "all text" : "own text" }),
    );
    list.push(...cell(rule.markup, { of: "markup" }), ...cell(rule.wholeMarkup, { of: "whole markup" }));
    for (const [name, column] of rule.attributes.entries) list.push(...cell(column, { of: "attribute", name }));
    for (const [name, child] of rule.children.entries) {
      if (!child.table) addMembers(child, table);
      const isOnlyText = !child.table && child.text && lists[child.id].length === 1;
      if (isOnlyText) list.push(...cell(child.text, { of: "own text" }, stepTo(name)));
      else list.push(struct(child, stepTo(name), widthOf(table) + child.slot));
    }
    if (rule.otherChildren) list.push(struct(rule.otherChildren, stepTo(null), 0));
  }

  for (const table of tables) addMembers(table.element, table);
  return tables.map(({ element }) => struct(element, [], 0));
}
