// Staging tables hold a load's rows until it commits. Their names have the load's number: `_xml_load_3_0`.

import { slices } from "./bookkeeping.js";
import type { Connection, Relation } from "./connection.js";

const STAGING = /^_xml_load_(\d+)_(\d+)$/;

/** A table that refers to another must have the greater `position`, so that it is dropped first. */
export const stagingName = (load: number, position: number): string => `_xml_load_${load}_${position}`;

/** The staging tables among these, in an order in which they can be dropped. */
export function stagingTables(relations: readonly Relation[]): { name: string; load: number }[] {
  return relations
    .flatMap(({ name, isTable }) => {
      const [, load, position] = (isTable && STAGING.exec(name)) || [];
      return load ? [{ name, load: Number(load), position: Number(position) }] : [];
    })
    .sort((one, other) => other.position - one.position);
}

/** Drops the staging tables of all loads but these. Outside a transaction, each statement is one. */
export async function dropLeftovers(connection: Connection, keptLoads: readonly number[]): Promise<void> {
  const names = stagingTables(await connection.relations())
    .filter(({ load }) => !keptLoads.includes(load))
    .map(({ name }) => name);
  for (const some of slices(names, connection.tablesPerTransaction)) await connection.drop(some);
}
