// A mapping's related tables, as the export engine sees them.

import type { MappingJson } from "../../mapping/saved.js";
import { TableRules } from "../../mapping/tables/rules.js";
import type { TableMapping } from "../../mapping/tables/saved.js";
import type { Selector } from "../../selector/selector.js";
import type { Encoding } from "../encode/encoder.js";
import type { RecordWriter } from "../rows/writer.js";
import { tablesOf } from "./columns.js";
import type { Table } from "./store.js";
import { TablesWriter } from "./writer.js";

export interface RelatedTables {
  readonly pattern: Selector;
  readonly tables: readonly Table[];
  readonly isSparse: boolean;
  /** It throws if the mapping cannot be saved. */
  toJSON(): TableMapping | MappingJson;
  /** `firstId` is the id of an element at the beginning of the source. */
  writer(encoding: Encoding, firstId: number): RecordWriter;
}

export function relatedTablesOf(mapping: TableMapping): RelatedTables {
  const rules = new TableRules(mapping);
  return {
    pattern: rules.pattern,
    tables: tablesOf(rules),
    isSparse: mapping.fromSchema ?? false,
    toJSON: () => mapping,
    writer: (encoding, firstId) => new TablesWriter(rules, encoding, firstId),
  };
}
