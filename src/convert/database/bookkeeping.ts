// Our own tables in the user's database. They are a stored format: a change that older code would misread needs a
// new `VERSION`.
//
//   _xml_version    one row, with the version of this format
//   _xml_datasets   each dataset's mapping, and the names that its tables and columns have here
//   _xml_documents  the digest of each document that a finished load has put into a dataset
//   _xml_loads      each job that has saved its state and not finished
//   _xml_load_N_…   the staging tables of load N. Those with no row in _xml_loads are left over, and are dropped

import { badOption } from "../../util/errors.js";
import type { Dataset, LoadedDocument } from "../tables/store.js";
import type { Connection } from "./connection.js";
import type { SqlTable } from "./layout.js";

const VERSION = 1;
const DOCUMENTS_PER_STATEMENT = 500;

const DEFINITIONS = {
  _xml_version: "version integer NOT NULL",
  _xml_datasets: "name text PRIMARY KEY, mapping text NOT NULL, tables text NOT NULL",
  _xml_documents: "dataset text NOT NULL, digest text NOT NULL, source text, PRIMARY KEY (dataset, digest)",
  _xml_loads:
    "number integer PRIMARY KEY, job text NOT NULL, dataset text NOT NULL, tables text NOT NULL, state text NOT NULL",
};

export interface StoredDataset extends Dataset {
  readonly tables: readonly SqlTable[];
}

export interface UnfinishedLoad {
  readonly number: number;
  readonly job: string;
  readonly dataset: string;
  /** One that is started has a staging table. */
  readonly tables: readonly (SqlTable & { readonly isStarted: boolean })[];
  readonly state: unknown;
}

type AsText<Stored, Key extends keyof Stored> = Omit<Stored, Key> & Record<Key, string>;

export function* slices<Item>(items: readonly Item[], length: number): Generator<Item[]> {
  for (let at = 0; at < items.length; at += length) yield items.slice(at, at + length);
}

const placeholders = (first: number, count: number): string =>
  Array.from({ length: count }, (_, at) => `$${first + at}`).join(", ");

export class Bookkeeping {
  private readonly connection: Connection;
  private readonly missing: Set<string>;

  private constructor(connection: Connection, names: ReadonlySet<string>) {
    this.connection = connection;
    this.missing = new Set(Object.keys(DEFINITIONS).filter((name) => !names.has(name)));
  }

  /** `names` are those of the database's tables. */
  static async open(connection: Connection, names: ReadonlySet<string>): Promise<Bookkeeping> {
    const bookkeeping = new Bookkeeping(connection, names);
    for (const { version } of await bookkeeping.rowsOf<{ version: number }>("_xml_version"))
      if (version > VERSION)
        throw badOption("A later version of xml-node-stream has loaded this database; upgrade to load into it");
    return bookkeeping;
  }

  /** Comes before any change. */
  async create(): Promise<void> {
    for (const [name, columns] of Object.entries(DEFINITIONS))
      if (this.missing.has(name))
        await this.connection.query(`CREATE TABLE ${this.connection.qualify(name)} (${columns})`);
    if (this.missing.has("_xml_version"))
      await this.connection.query(`INSERT INTO ${this.table("_xml_version")} VALUES (${VERSION})`);
    this.missing.clear();
  }

  async datasets(): Promise<StoredDataset[]> {
    const rows = await this.rowsOf<AsText<StoredDataset, "mapping" | "tables">>("_xml_datasets");
    return rows.map(({ name, mapping, tables }) => ({
      name,
      mapping: JSON.parse(mapping),
      tables: JSON.parse(tables),
    }));
  }

  async putDataset({ name, mapping, tables }: StoredDataset): Promise<void> {
    await this.connection.query(
      `INSERT INTO ${this.table("_xml_datasets")} VALUES ($1, $2, $3)
       ON CONFLICT (name) DO UPDATE SET mapping = excluded.mapping, tables = excluded.tables`,
      [name, JSON.stringify(mapping ?? null), JSON.stringify(tables)],
    );
  }

  async unfinishedLoads(): Promise<UnfinishedLoad[]> {
    const rows = await this.rowsOf<AsText<UnfinishedLoad, "tables" | "state">>("_xml_loads");
    return rows.map((row) => ({ ...row, tables: JSON.parse(row.tables), state: JSON.parse(row.state) }));
  }

  async putLoad({ number, job, dataset, tables, state }: UnfinishedLoad): Promise<void> {
    await this.connection.query(
      `INSERT INTO ${this.table("_xml_loads")} VALUES ($1, $2, $3, $4, $5)
       ON CONFLICT (number) DO UPDATE SET tables = excluded.tables, state = excluded.state`,
      [number, job, dataset, JSON.stringify(tables), JSON.stringify(state ?? null)],
    );
  }

  async forgetLoad(number: number): Promise<void> {
    await this.connection.query(`DELETE FROM ${this.table("_xml_loads")} WHERE number = $1`, [number]);
  }

  async loadedAmong(dataset: string, digests: readonly string[]): Promise<Set<string>> {
    const loaded = new Set<string>();
    if (this.missing.has("_xml_documents")) return loaded;
    for (const some of slices(digests, DOCUMENTS_PER_STATEMENT)) {
      const rows = await this.connection.query<{ digest: string }>(
        `SELECT digest FROM ${this.table("_xml_documents")}
         WHERE dataset = $1 AND digest IN (${placeholders(2, some.length)})`,
        [dataset, ...some],
      );
      for (const { digest } of rows) loaded.add(digest);
    }
    return loaded;
  }

  async addDocuments(dataset: string, documents: readonly LoadedDocument[]): Promise<void> {
    for (const some of slices(documents, DOCUMENTS_PER_STATEMENT)) {
      const rows = some.map((_, at) => `(${placeholders(3 * at + 1, 3)})`).join(", ");
      await this.connection.query(
        `INSERT INTO ${this.table("_xml_documents")} VALUES ${rows} ON CONFLICT DO NOTHING`,
        some.flatMap(({ digest, source }) => [dataset, digest, source]),
      );
    }
  }

  async forgetDocuments(dataset: string): Promise<void> {
    await this.connection.query(`DELETE FROM ${this.table("_xml_documents")} WHERE dataset = $1`, [dataset]);
  }

  private table(name: keyof typeof DEFINITIONS): string {
    return this.connection.qualify(name);
  }

  private async rowsOf<Row>(name: keyof typeof DEFINITIONS): Promise<Row[]> {
    return this.missing.has(name) ? [] : this.connection.query(`SELECT * FROM ${this.table(name)} ORDER BY 1`);
  }
}
