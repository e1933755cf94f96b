// The store that writes a file for each table. With `resume` each grows as FILE.partial, and one state file says how
// much of each counts.

import { rmSync } from "node:fs";
import { dirname } from "node:path";
import { badCheckpoint } from "../../input/identity.js";
import { encoderFor } from "../../output/node.js";
import { companionOf, syncFolderOf } from "../../output/replace.js";
import { badOption, quoted } from "../../util/errors.js";
import { hinted } from "../../util/hints.js";
import { ByteBuffer } from "../byte-buffer.js";
import { addCaveats, type Caveats, noCaveats } from "../caveats.js";
import type { Block, Encoding, Framing } from "../encode/encoder.js";
import { createFraming } from "../encode/index.js";
import { lock } from "../resume/lock.js";
import { readState, removeState, type StoredState, writeState } from "../resume/state-file.js";
import { CALL } from "../words.js";
import { attempt, Draft, NewFolders, publishAll } from "./drafts.js";
import { pathOfAllTables, pathOfTable } from "./file-names.js";
import type { Load, StoreOptions, TableStore } from "./store.js";

export interface TableFilesOptions extends StoreOptions {
  /** Hears of the tables' files before any is touched, and may throw. */
  beforeWriting(paths: readonly string[]): void;
}

/** Stored by users, so it stays readable. */
interface State extends StoredState {
  /** How many bytes of each table's partial file count; null if it has none yet. */
  readonly tables: readonly { readonly name: string; readonly bytes: number | null }[];
  readonly job: unknown;
}

interface TableFile {
  readonly name: string;
  readonly draft: Draft;
  readonly framing: Framing;
  /** Whether its header is written or about to be. */
  isStarted: boolean;
}

/** Each flush opens every file that has bytes, so with many tables more is gathered first. */
const BUFFERED_PER_TABLE = 8 * 1024;
const MIN_BUFFERED = 512 * 1024;
const MAX_BUFFERED = 4 * 2 ** 20;
const FILES_AT_ONCE = 16;

/** After a failure it starts no more, and waits for those that are under way. */
async function forEachFile<Item>(items: Iterable<Item>, work: (item: Item) => Promise<void>): Promise<void> {
  const queue = (function* () {
    yield* items;
  })();
  const workers = Array.from({ length: FILES_AT_ONCE }, async () => {
    for (const item of queue) await work(item);
  });
  await Promise.allSettled(workers);
  await Promise.all(workers);
}

export class TableFiles implements TableStore {
  readonly encoding: Omit<Encoding, "tables">;
  private readonly template: string;
  private readonly options: TableFilesOptions;
  private readonly compress: ReturnType<typeof encoderFor>;
  private readonly statePath: string;
  private readonly folders = new NewFolders();
  private files: TableFile[] = [];
  private isSparse = false;
  private saved: State | null = null;
  private unlock: (() => Promise<void>) | null = null;
  /** All tables share a buffer. One is filled while the other is written. */
  private pending = new ByteBuffer();
  private spare = new ByteBuffer();
  /** The bytes that are being written, sorted by file. */
  private readonly gathered = new ByteBuffer();
  private ranges = new Map<TableFile, [start: number, end: number][]>();
  /** The work on the disk, in order. After a failure, all later steps fail. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(template: string, encoding: Omit<Encoding, "tables">, options: TableFilesOptions) {
    this.encoding = encoding;
    this.template = template;
    this.options = options;
    this.compress = encoderFor(template);
    this.statePath = companionOf(pathOfAllTables(template), ".checkpoint");
  }

  /** Of the files that are written. With `isSparse`, it is complete once all blocks are added. */
  get headerCaveats(): Caveats {
    const total = noCaveats();
    for (const { framing, isStarted } of this.files)
      if (isStarted || !this.isSparse) addCaveats(total, framing.headerCaveats);
    return total;
  }

  get isFull(): boolean {
    return this.pending.length >= Math.min(MIN_BUFFERED + this.files.length * BUFFERED_PER_TABLE, MAX_BUFFERED);
  }

  open(): Promise<unknown> {
    return this.enqueue(async () => {
      const { job } = this.options;
      this.folders.makeFor(this.statePath);
      this.unlock = await lock(companionOf(pathOfAllTables(this.template), ".lock"));
      if (job !== undefined) this.saved = await readState<State>(this.statePath, job);
      return this.saved?.job ?? null;
    });
  }

  begin({ tables, isSparse, isResumed }: Load): Promise<void> {
    return this.enqueue(async () => {
      const { job } = this.options;
      const paths = tables.map(({ name }) => pathOfTable(this.template, name));
      this.options.beforeWriting(paths);
      const suffix = job === undefined ? `.${crypto.randomUUID().slice(0, 8)}.tmp` : ".partial";
      const encoding = { ...this.encoding, tables: tables.map(({ columns }) => columns) };
      const files = new Array<TableFile>(tables.length);
      await forEachFile(tables.entries(), async ([index, { name }]) => {
        const draft = await Draft.of(paths[index], suffix);
        files[index] = { name, draft, framing: await createFraming(encoding, index), isStarted: false };
      });
      refuseSharedFiles(files);
      if (job !== undefined) await this.takeOver(files, isResumed);
      this.files = files;
      this.isSparse = isSparse;
    });
  }

  addBlock(table: number, block: Block): void {
    const file = this.files[table];
    file.framing.add(block);
    this.add(file, block.bytes);
  }

  /** Starts a write, and settles when the one before it is done, so that the job can work meanwhile. */
  async flush(): Promise<void> {
    const { queue, pending, spare, ranges } = this;
    const { bytes } = pending;
    void this.enqueue(() =>
      forEachFile(this.gather(bytes, ranges), async ([{ draft }, ofFile]) => {
        const encoded = await this.compress(ofFile);
        if (draft.length === null) this.folders.makeFor(draft.path);
        draft.append(encoded);
      }),
    );
    this.ranges = new Map();
    spare.clear();
    [this.pending, this.spare] = [spare, pending];
    await queue;
  }

  /** The files reach the disk first, so the state is never ahead of them. */
  async save(job: unknown): Promise<void> {
    await this.flush();
    await this.enqueue(async () => {
      await forEachFile(this.files, ({ draft }) => draft.sync());
      await this.syncFolders(this.unsaved().filter(({ draft }) => draft.length !== null));
      const tables = this.files.map(({ name, draft }) => ({ name, bytes: draft.length }));
      const state: State = { version: 1, flags: this.options.job as string, tables, job };
      await writeState(this.statePath, state);
      this.saved = state;
    });
  }

  async commit(): Promise<void> {
    for (const file of this.files) {
      if (file.isStarted || !this.isSparse) this.add(file, file.framing.footer());
      if (this.isFull) await this.flush();
    }
    await this.flush();
    await this.enqueue(async () => {
      const drafts = this.files.map(({ draft }) => draft);
      await forEachFile(drafts, (draft) => draft.sync());
      this.options.signal?.throwIfAborted();
      // Stopped from here on, the next run starts again and replaces all files, which is only slow.
      if (this.options.job !== undefined) await this.forget();
      await forEachFile(drafts, (draft) => draft.inherit());
      publishAll(drafts);
      await this.syncFolders(this.files.filter(({ draft }) => draft.length !== null || draft.target.existing));
      await this.letGo();
    });
  }

  async abandon(): Promise<void> {
    const tidied = this.queue
      .catch(() => {})
      .then(async () => {
        // The next run cuts the other files to their saved lengths.
        for (const { draft } of this.unsaved()) if (draft.length !== null) attempt(() => rmSync(draft.path));
        if (this.unlock && this.files.length > 0 && this.options.job !== undefined && !this.saved)
          await removeState(this.statePath).catch(() => {});
        this.files = [];
        await this.letGo().catch(() => {});
        this.folders.removeEmpty();
      });
    this.queue = tidied;
    void this.enqueue(() => Promise.reject(new Error("The tables' files have been abandoned")));
    await tidied;
  }

  private enqueue<Result>(step: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(step);
    // Whoever waits for a later step gets the error there.
    result.catch(() => {});
    this.queue = result;
    return result;
  }

  private add(file: TableFile, bytes: Uint8Array): void {
    const { pending, ranges } = this;
    const start = pending.length;
    if (!file.isStarted) pending.add(file.framing.header);
    file.isStarted = true;
    pending.add(bytes);
    const ofFile = ranges.get(file);
    if (ofFile) ofFile.push([start, pending.length]);
    else ranges.set(file, [[start, pending.length]]);
  }

  /** Each file's bytes in one piece, which lasts until the next call. */
  private gather(bytes: Uint8Array, ranges: TableFiles["ranges"]): [TableFile, Uint8Array][] {
    const { gathered } = this;
    gathered.clear();
    const ends = [...ranges.values()].map((ofFile) => {
      for (const [start, end] of ofFile) gathered.add(bytes.subarray(start, end));
      return gathered.length;
    });
    return [...ranges.keys()].map((file, index) => [file, gathered.bytes.subarray(ends[index - 1], ends[index])]);
  }

  /** Cuts the partial files to what the saved state counts. */
  private async takeOver(files: readonly TableFile[], isResumed: boolean): Promise<void> {
    if (!isResumed) await this.forget();
    const tables = this.saved?.tables;
    if (tables && (tables.length !== files.length || tables.some(({ name }, index) => name !== files[index].name)))
      throw badCheckpoint(hinted`The checkpoint is of a ${CALL} with other tables`);
    for (const [index, file] of files.entries()) {
      file.draft.keep(tables?.[index].bytes ?? null);
      file.isStarted = file.draft.length !== null;
    }
  }

  /** The tables of which the saved state counts nothing. */
  private unsaved(): TableFile[] {
    return this.files.filter((_, index) => (this.saved?.tables[index].bytes ?? null) === null);
  }

  private async forget(): Promise<void> {
    await removeState(this.statePath);
    if (this.saved) await syncFolderOf(this.statePath);
    this.saved = null;
  }

  /** Makes the names of these files outlast a power cut. */
  private async syncFolders(files: readonly TableFile[]): Promise<void> {
    if (files.length === 0) return;
    const paths = [...files.map(({ draft }) => draft.path), ...this.folders.paths];
    await forEachFile(new Map(paths.map((path) => [dirname(path), path])).values(), syncFolderOf);
  }

  private async letGo(): Promise<void> {
    const { unlock } = this;
    this.unlock = null;
    await unlock?.();
  }
}

function refuseSharedFiles(files: readonly TableFile[]): void {
  const owners = new Map<string, string>();
  for (const { name, draft } of files) {
    const other = owners.get(draft.target.path);
    if (other !== undefined)
      throw badOption(`The tables ${quoted(other)} and ${quoted(name)} would go to the same file`);
    owners.set(draft.target.path, name);
  }
}
