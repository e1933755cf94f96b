// The sink for related tables: a store for the blocks, a file for the rejects, and the state of `resume`.

import { existsSync } from "node:fs";
import { rename } from "node:fs/promises";
import { resolve } from "node:path";
import { badCheckpoint } from "../../input/identity.js";
import type { MappingJson } from "../../mapping/saved.js";
import type { TableMapping } from "../../mapping/tables/saved.js";
import { Output, openerOf } from "../../output/destination.js";
import { companionOf, tolerating } from "../../output/replace.js";
import { unlessAborted } from "../../util/abort.js";
import { badOption, quoted } from "../../util/errors.js";
import { hinted } from "../../util/hints.js";
import { pathOf } from "../destinations.js";
import type { Block } from "../encode/encoder.js";
import { isTooManyRejects } from "../max-rejects.js";
import type { ConvertOptions } from "../options.js";
import { keepRejects } from "../rejects.js";
import { openPartial, type PartialFile } from "../resume/partial-file.js";
import type { Progress } from "../resume/state.js";
import type { Sink } from "../sink.js";
import { CALL, REJECTS, RESUME } from "../words.js";
import type { TableStore } from "./store.js";

/** What a job has settled before its first row. A resumed run must not choose again. */
export interface Choices {
  /** Null if it cannot be saved. The caller has given it then. */
  readonly mapping: TableMapping | MappingJson | null;
  readonly firstId: number;
}

/** Stored by users, so it stays readable. */
export interface TablesState extends Choices, Progress {
  readonly version: 1;
  readonly rejects?: { readonly path: string; readonly bytes: number };
}

/** In milliseconds. Each save ends a transaction, or waits for every file to reach the disk. */
const SAVE_EVERY = 250;
/** At most this share of the time goes into saving. */
const SAVING_SHARE = 0.1;

export class TablesSink implements Sink {
  readonly keepsPartialOutput = false;
  earlier: TablesState | null = null;
  private readonly store: TableStore;
  private readonly options: ConvertOptions;
  private readonly rejects: Output | null;
  private partialRejects: PartialFile | null = null;
  private hasBegun = false;
  private choices!: Choices;
  private nextSave = 0;

  /** It opens nothing yet, but hears a stream's errors from now on. */
  constructor(store: TableStore, options: ConvertOptions) {
    const { rejects, end, resume } = options;
    if (resume && rejects !== undefined && pathOf(rejects) === undefined)
      throw badOption(hinted`${RESUME} needs ${REJECTS} to name an ordinary file`);
    const open = rejects === undefined ? null : openerOf(rejects, { end });
    this.store = store;
    this.options = options;
    this.rejects = open && new Output(async () => this.partialRejects ?? open());
  }

  async open(): Promise<void> {
    const state = (await this.store.open()) as TablesState | null;
    if (state && state.version !== 1) throw badCheckpoint("The checkpoint is from a later release");
    if (state?.rejects && state.rejects.path !== this.rejectsPath)
      throw badCheckpoint(
        hinted`The checkpoint is of a ${CALL} whose ${REJECTS} went to ${quoted(state.rejects.path)}`,
      );
    this.earlier = state;
  }

  async begin(choices: Choices): Promise<void> {
    const { rejectsPath: path } = this;
    const bytes = this.earlier?.rejects?.bytes ?? 0;
    if (this.options.resume && path !== undefined) {
      // The rejects take their name just before the tables do, and a run may have been killed in between.
      const partial = companionOf(path, ".partial");
      if (bytes > 0 && !existsSync(partial)) await tolerating(["ENOENT"], rename(path, partial));
      this.partialRejects = await openPartial(path, REJECTS, () => bytes);
    }
    this.choices = choices;
    this.hasBegun = true;
    await this.rejects?.flush();
  }

  private get rejectsPath(): string | undefined {
    const path = pathOf(this.options.rejects);
    return path && resolve(path);
  }

  private get isDue(): boolean {
    return this.options.resume === true && performance.now() >= this.nextSave;
  }

  get isFull(): boolean {
    return this.store.isFull || this.isDue;
  }

  addBlock(table: number, block: Block): void {
    this.store.addBlock(table, block);
  }

  addReject(line: string): PromiseLike<void> | null {
    const rejects = this.rejects as Output;
    rejects.add(line);
    return rejects.isFull ? unlessAborted(rejects.flush(), this.options.signal) : null;
  }

  async flush(progress: () => Progress | null): Promise<void> {
    const { store, partialRejects } = this;
    const now = this.isDue && progress();
    if (!now) return store.isFull ? store.flush() : undefined;
    const start = performance.now();
    await this.rejects?.flush();
    const rejects = partialRejects &&
      now.rejected > 0 && { path: this.rejectsPath as string, bytes: await partialRejects.sync() };
    await store.save({ version: 1, ...this.choices, ...now, ...(rejects && { rejects }) } satisfies TablesState);
    this.nextSave = performance.now() + Math.max(SAVE_EVERY, (performance.now() - start) / SAVING_SHARE);
  }

  /** The rejects come first, so that no table is ever there without them. */
  async commit(): Promise<void> {
    await this.store.flush();
    await unlessAborted(this.rejects?.commit() ?? Promise.resolve(), this.options.signal);
    await this.store.commit();
  }

  /** Ends a job that has nothing to load. */
  async commitOnlyRejects(): Promise<void> {
    await unlessAborted((this.rejects as Output).commit(), this.options.signal);
    await this.store.abandon();
  }

  async fail(error: unknown): Promise<void> {
    const isOpen = this.hasBegun || pathOf(this.options.rejects) === undefined;
    try {
      if (this.rejects && isTooManyRejects(error)) await keepRejects(this.rejects, this.partialRejects);
    } finally {
      await Promise.all([this.store.abandon(), isOpen && this.rejects?.discard(error)]);
    }
  }
}
