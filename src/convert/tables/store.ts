// Where related tables go: a file for each, or a database. A store sees encoded blocks, and nothing of XML.

import type { XmlError } from "../../util/errors.js";
import type { Column } from "../columns.js";
import type { Block, Encoding } from "../encode/encoder.js";

export interface Table {
  /** It differs from the other tables' in more than case, and has no slash. It may be too long for a store. */
  readonly name: string;
  /**
   * `_id` comes first, and then `_parent_id` if the table has parents. None is a list or a struct, and their keys
   * differ in more than case. One of the type "unknown" holds JSON.
   */
  readonly columns: readonly Column[];
  /** The tables whose rows `_parent_id` refers to. A recursive table is among its own. */
  readonly parents: readonly string[];
}

/** What a job is about to write. Blocks name a table by its index here. */
export interface Load {
  readonly tables: readonly Table[];
  /** The tables come from a schema, and only those that get rows are created. */
  readonly isSparse: boolean;
  /** The mapping as plain data, for a database to keep. */
  readonly mapping: unknown;
  /** It goes on from the state that `open` gave. */
  readonly isResumed: boolean;
}

/** The calls come one at a time: `open`, `begin`, blocks with `flush` or `save` among them, and `commit`. */
export interface TableStore {
  /** How the blocks are to be encoded. */
  readonly encoding: Omit<Encoding, "tables">;
  /** Whether it is time to `flush`. */
  readonly isFull: boolean;
  /** Keeps other jobs out until the end. With `resume`, it gives the state that a stopped run has last saved, or null. */
  open(): Promise<unknown>;
  begin(load: Load): Promise<void>;
  /** It copies the bytes. */
  addBlock(table: number, block: Block): void;
  flush(): Promise<void>;
  /** Only with `resume`: makes all blocks so far and this plain data durable, both or neither. */
  save(state: unknown): Promise<void>;
  /** Makes the tables appear, all together, forgets the saved state, and lets go. */
  commit(): Promise<void>;
  /** Undoes all since the last `save`, and lets go. It may be called at any time, and does not throw. */
  abandon(): Promise<void>;
}

/** A set of tables that earlier loads have filled. It is known by the name of its first table. */
export interface Dataset {
  readonly name: string;
  /** `Load.mapping` of the latest load. */
  readonly mapping: unknown;
}

export interface LoadedDocument {
  /** The SHA-256 of its UTF-8, in hexadecimal. */
  readonly digest: string;
  readonly source: string | null;
}

/**
 * With `append`, `begin` adds the tables and columns that the dataset lacks. The tables and columns that it has keep
 * their names and types, but may come at other indexes. With `replace`, the new tables replace the whole dataset.
 */
export interface Database extends TableStore {
  /** Those whose tables are there. After `open`. */
  datasets(): Promise<Dataset[]>;
  /** Which of these digests a finished load has put into the dataset. After `open`. */
  loadedAmong(dataset: string, digests: readonly string[]): Promise<Set<string>>;
  /** One more than the greatest `_id` in the dataset's tables, or 0. After `open`. */
  nextId(dataset: string): Promise<number>;
  /** Before `commit`, which stores them with the rows. */
  addDocuments(documents: readonly LoadedDocument[]): void;
}

export interface StoreOptions {
  readonly replace?: boolean | undefined;
  readonly append?: boolean | undefined;
  /** With `resume`: the hash that tells this job from others. Saved state is given back only to the same job. */
  readonly job?: string | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Hears that it waits for another load. */
  readonly onWarning?: ((warning: XmlError) => void) | undefined;
}
