// What a job of related tables is to write, and the parts that write it. Each thread makes those for itself.

import type { Encoding } from "../encode/encoder.js";
import { createEncoder } from "../encode/index.js";
import { Transcoder } from "../transcoder.js";
import { type RelatedTables, relatedTablesOf } from "./related.js";

export interface TablesPlan<Tables = RelatedTables> {
  readonly related: Tables;
  readonly encoding: Omit<Encoding, "tables">;
  /** The id of an element at the beginning of the source. */
  readonly firstId: number;
  /** As `relatedTablesOf` takes it. */
  readonly rescue: boolean;
}

export type TablesPlanJson = TablesPlan<ReturnType<RelatedTables["toJSON"]>>;

export async function tablesTranscoder({ related, encoding: format, firstId }: TablesPlan): Promise<Transcoder> {
  const encoding = { ...format, tables: related.tables.map(({ columns }) => columns) };
  return new Transcoder(related.writer(encoding, firstId), await createEncoder(encoding), {
    tableCount: encoding.tables.length,
  });
}

export const transcoderFromJson = (plan: TablesPlanJson): Promise<Transcoder> =>
  tablesTranscoder({ ...plan, related: relatedTablesOf(plan.related, plan.rescue) });
