import { Bookkeeping, type StoredDataset, type UnfinishedLoad } from "./bookkeeping.js";
import type { Connection, Relation } from "./connection.js";
import { foldName } from "./dialect.js";

/** What a database held when a load got its lock. */
export interface Contents {
  readonly bookkeeping: Bookkeeping;
  readonly relations: readonly Relation[];
  /** Without the tables that the user has dropped since, and without the datasets that have none left. */
  readonly datasets: readonly StoredDataset[];
  readonly unfinishedLoads: readonly UnfinishedLoad[];
  find(name: string): Relation | undefined;
}

export async function readContents(connection: Connection): Promise<Contents> {
  const relations = await connection.relations();
  const byName = new Map(relations.map((relation) => [foldName(relation.name, connection.dialect), relation]));
  const find = (name: string) => byName.get(foldName(name, connection.dialect));
  const bookkeeping = await Bookkeeping.open(connection, new Set(byName.keys()));
  const datasets = (await bookkeeping.datasets())
    .map((dataset) => ({ ...dataset, tables: dataset.tables.filter(({ sqlName }) => find(sqlName)?.hasId) }))
    .filter(({ tables }) => tables.length > 0);
  return { bookkeeping, relations, datasets, unfinishedLoads: await bookkeeping.unfinishedLoads(), find };
}
