// A mapping's related tables, as the export engine sees them.

import { mappingFromJSON } from "../../mapping/from-json.js";
import { Mapping } from "../../mapping/mapping.js";
import type { MappingJson } from "../../mapping/saved.js";
import { TableRules } from "../../mapping/tables/rules.js";
import { isTableMapping, type TableMapping } from "../../mapping/tables/saved.js";
import type { Selector } from "../../selector/selector.js";
import type { Encoding } from "../encode/encoder.js";
import type { RecordWriter } from "../rows/writer.js";
import { tablesOf } from "./columns.js";
import { layOutRecords } from "./records/layout.js";
import { RecordTablesWriter } from "./records/writer.js";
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

function tablesOfRecords(mapping: Mapping<unknown>, rescue: boolean): RelatedTables {
  const { topFor, tables } = layOutRecords(mapping, rescue);
  return {
    pattern: mapping.pattern,
    tables,
    isSparse: false,
    toJSON: () => mapping.toJSON(),
    writer: (encoding, firstId) => new RecordTablesWriter(mapping, topFor, rescue, encoding, firstId),
  };
}

/** `rescue` is for an ordinary mapping; one of tables has its own. */
export function relatedTablesOf(
  mapping: TableMapping | MappingJson | Mapping<unknown>,
  rescue: boolean,
): RelatedTables {
  if (!isTableMapping(mapping))
    return tablesOfRecords(mapping instanceof Mapping ? mapping : mappingFromJSON(mapping), rescue);
  const rules = new TableRules(mapping);
  return {
    pattern: rules.pattern,
    tables: tablesOf(rules),
    isSparse: mapping.fromSchema ?? false,
    toJSON: () => mapping,
    writer: (encoding, firstId) => new TablesWriter(rules, encoding, firstId),
  };
}
