// The option `inferTypes` for related tables: an XSD's tables, with the types that it leaves open taken from the data.

import { NOTHING } from "../../api/record-cursor.js";
import { readersOf } from "../../api/row-readers.js";
import { openCursor } from "../../api/stream.js";
import type { StreamOptions } from "../../api/stream-options.js";
import type { Visitor } from "../../engine/match/visitor.js";
import type { Source } from "../../input/source.js";
import type { Selector } from "../../selector/selector.js";
import type { Node } from "../../tree/node.js";
import { plain, type Text } from "../../tree/text.js";
import { walk } from "../../tree/walk.js";
import { addText, type OpenValues, openValuesFor } from "../infer/open-values.js";
import { type Xsd, xsdOf } from "../xsd.js";
import { type ColumnRule, type ElementRule, ruleFor, TableRules, uriOf } from "./rules.js";
import type { TableMapping } from "./saved.js";
import { mappingOfSurvey } from "./survey.js";

/** Shows each open column its values, in up to `limit` sound records and in all that the tables hold around them. */
async function readValues(
  source: Source,
  rules: TableRules,
  open: ReadonlyMap<ColumnRule | null | undefined, OpenValues | null>,
  options: StreamOptions,
  limit: number,
): Promise<void> {
  const stack: (ElementRule | null)[] = [rules.top];
  let visited: Node | null = null;
  let records = 0;
  function enter(node: Node): void {
    const rule = ruleFor(node, stack[stack.length - 1]);
    stack.push(rule);
    const list = node._attributeList;
    for (let at = 0; rule && at < list.length; at += 2)
      addText(open.get(rule.attributes.find(list[at], uriOf(list[at], node, rule.attributes, null))), list[at + 1]);
  }
  const text = (piece: Text | null) => piece !== null && addText(open.get(stack.at(-1)?.text), plain(piece));
  const visitor: Visitor = {
    seesOutside: !rules.json.onlyRecords,
    wantsWhole: () => false,
    take: () => false,
    enter,
    text,
    leave(node) {
      visited = node;
      stack.pop();
    },
    whole(top) {
      const start = (node: Node) => {
        enter(node);
        text(node._text);
      };
      walk(top, start, () => stack.pop());
    },
  };
  const cursor = openCursor(source, readersOf(rules.pattern), options, { visitor });
  try {
    await cursor.drive(() => {
      for (; records < limit; records++) {
        const record = cursor.take();
        if (record === NOTHING) return false;
        if (record !== visited) visitor.whole(record as Node);
      }
      return true;
    });
  } finally {
    await cursor.pump.close();
  }
}

export async function inferOpenTables(
  source: Source,
  pattern: string | Selector | null | undefined,
  { limit = Infinity, text: _, ...options }: StreamOptions & { limit?: number | undefined; text?: boolean | undefined },
): Promise<TableMapping> {
  const mapping = mappingOfSurvey((xsdOf(options) as Xsd).survey(pattern, { namespaces: options.namespaces }, true));
  const rules = new TableRules(mapping);
  const columns = mapping.tables.flatMap((table, index) =>
    table.columns.map((json) => ({
      json,
      rule: rules.tables[index].columns.find(({ name }) => name === json.name),
      values: openValuesFor(json),
    })),
  );
  await readValues(source, rules, new Map(columns.map(({ rule, values }) => [rule, values])), options, limit);
  for (const { json, values } of columns) {
    if (!values) continue;
    delete json.type;
    Object.assign(json, values.type);
  }
  return mapping;
}
