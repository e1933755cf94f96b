import { setTimeout } from "node:timers/promises";
import { unlessAborted } from "../../util/abort.js";
import { XmlError } from "../../util/errors.js";
import { MIB } from "../../util/limits.js";
import type { Block } from "../encode/encoder.js";
import type { Database, Dataset, Load, LoadedDocument, StoreOptions } from "../tables/store.js";
import { Batch } from "./batch.js";
import type { Connection, Insertion } from "./connection.js";
import { type Contents, readContents } from "./contents.js";
import { Loader } from "./loader.js";

const BATCH_SIZE = MIB;
const LOCK_POLL_MILLISECONDS = 100;

/** Either database as a store of related tables. It fills one batch while the database takes in the other. */
export class DatabaseStore implements Database {
  readonly encoding: Database["encoding"];
  private readonly connection: Connection;
  private readonly options: StoreOptions;
  private readonly documents: LoadedDocument[] = [];
  private contents!: Contents;
  /** Null also for a load of no tables, which changes nothing. */
  private loader: Loader | null = null;
  private filling = new Batch();
  private spare = new Batch();
  /** Once it has failed it stays, so that nothing is committed with rows missing. */
  private inserting: Promise<void> = Promise.resolve();

  constructor(connection: Connection, options: StoreOptions) {
    this.connection = connection;
    this.options = options;
    this.encoding = { format: connection.format, escapeFormulas: false };
  }

  get isFull(): boolean {
    return this.filling.length >= BATCH_SIZE;
  }

  async open(): Promise<unknown> {
    const { job, signal, onWarning } = this.options;
    signal?.throwIfAborted();
    for (let tries = 0; !(await unlessAborted(this.connection.tryLock(), signal)); tries++) {
      if (tries === 0)
        onWarning?.(new XmlError("ERR_XML_SOURCE", "Waiting for another load or program that has locked the database"));
      await unlessAborted(setTimeout(LOCK_POLL_MILLISECONDS), signal);
    }
    this.contents = await readContents(this.connection);
    return this.contents.unfinishedLoads.find((load) => load.job === job)?.state ?? null;
  }

  async datasets(): Promise<Dataset[]> {
    return this.contents.datasets.map(({ name, mapping }) => ({ name, mapping }));
  }

  async loadedAmong(dataset: string, digests: readonly string[]): Promise<Set<string>> {
    const isThere = this.contents.datasets.some(({ name }) => name === dataset);
    return this.contents.bookkeeping.loadedAmong(dataset, isThere ? digests : []);
  }

  async nextId(dataset: string): Promise<number> {
    const { connection } = this;
    let next = 0;
    for (const { sqlName } of this.contents.datasets.find(({ name }) => name === dataset)?.tables ?? []) {
      const [{ id }] = await connection.query<{ id: unknown }>(
        `SELECT max("_id") AS id FROM ${connection.qualify(sqlName)}`,
      );
      if (id !== null) next = Math.max(next, Number(id) + 1);
    }
    return next;
  }

  addDocuments(documents: readonly LoadedDocument[]): void {
    for (const document of documents) this.documents.push(document);
  }

  async begin(load: Load): Promise<void> {
    if (load.tables.length === 0) return;
    this.loader = new Loader(this.connection, this.contents, this.options, load);
    await this.loader.begin();
  }

  addBlock(table: number, block: Block): void {
    this.filling.add(table, block.bytes);
  }

  /** Waits for the batch before, and only starts on this one. */
  async flush(): Promise<void> {
    await this.inserting;
    const blocksByTable = this.filling.take();
    [this.filling, this.spare] = [this.spare, this.filling];
    const prepared = this.prepare(blocksByTable);
    this.inserting = prepared.then((insertions) => this.connection.insert(insertions));
    // The next call reports it.
    this.inserting.catch(() => {});
    await prepared;
  }

  async save(state: unknown): Promise<void> {
    await this.flush();
    await this.inserting;
    await this.loader?.save(state);
  }

  async commit(): Promise<void> {
    await this.flush();
    await this.inserting;
    await this.loader?.commit(this.documents);
    await this.connection.close();
  }

  abandon(): Promise<void> {
    return this.connection.close();
  }

  private async prepare(blocksByTable: Map<number, Buffer[]>): Promise<Insertion[]> {
    const insertions: Insertion[] = [];
    for (const [table, blocks] of blocksByTable)
      insertions.push(await (this.loader as Loader).insertionOf(table, blocks));
    return insertions;
  }
}
