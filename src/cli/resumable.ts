// The output of `extract --resume`: FILE.partial grows, and FILE.checkpoint says how much of it counts.

import { type FileHandle, open, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import type { Checkpoint } from "../checkpoint/format.js";
import { quoted } from "../errors.js";
import { hashOfJson } from "../hash.js";
import { badCheckpoint } from "../source/identity.js";
import { encoderFor } from "../write/node.js";
import type { Outlet } from "../write/outlet.js";

/** Stored by users, so it stays readable. */
interface State {
  readonly version: 1;
  /** The hash of the flags that shape the output. */
  readonly flags: string;
  readonly bytes: number;
  readonly count: number;
  readonly checkpoint: Checkpoint;
}

const SAVE_EVERY = 100;

export class ResumableFile implements Outlet {
  state: State | null = null;
  private readonly path: string;
  private readonly partial: string;
  private readonly statePath: string;
  private readonly flags: string;
  private readonly encode: ReturnType<typeof encoderFor>;
  private file!: FileHandle;
  private savedAt = 0;

  constructor(path: string, flags: unknown) {
    this.path = path;
    this.partial = `${path}.partial`;
    this.statePath = `${path}.checkpoint`;
    this.flags = hashOfJson(flags);
    this.encode = encoderFor(path);
  }

  async open(): Promise<this> {
    const text = await readFile(this.statePath, "utf8").catch((error) =>
      error.code === "ENOENT" ? null : Promise.reject(error),
    );
    if (text !== null) this.state = await this.checked(text);
    this.file = await open(this.partial, "a");
    await this.file.truncate(this.state?.bytes ?? 0);
    return this;
  }

  private async checked(text: string): Promise<State> {
    const refuse = (why: string) => badCheckpoint(`${quoted(this.statePath)} ${why}; delete it to start again`);
    const { checksum, ...state } = await Promise.resolve(text)
      .then(JSON.parse)
      .then(Object, () => ({}));
    if (state.version !== 1 || checksum !== hashOfJson(state)) throw refuse("is damaged, or from a later release");
    if (state.flags !== this.flags) throw refuse("is of a command with other fields, format or options");
    const { size } = await stat(this.partial).catch(() => ({ size: -1 }));
    if (size < state.bytes) throw refuse("is ahead of the partial output");
    return state;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.file.appendFile(await this.encode(bytes));
  }

  /** Call it when all up to the checkpoint is written. The output reaches the disk first, so the state is never ahead of it. */
  async save(count: number, checkpoint: () => Checkpoint | null): Promise<void> {
    const place = performance.now() - this.savedAt > SAVE_EVERY && checkpoint();
    if (!place) return;
    await this.file.datasync();
    const state: State = {
      version: 1,
      flags: this.flags,
      bytes: (await this.file.stat()).size,
      count,
      checkpoint: place,
    };
    await writeFile(`${this.statePath}.tmp`, JSON.stringify({ ...state, checksum: hashOfJson(state) }), {
      flush: true,
    });
    await rename(`${this.statePath}.tmp`, this.statePath);
    this.savedAt = performance.now();
  }

  /** The state goes first: stopped in between, the next run starts again, which is only slow. */
  async commit(): Promise<void> {
    await this.file.sync();
    await this.file.close();
    await Promise.all([this.statePath, `${this.statePath}.tmp`].map((path) => rm(path, { force: true })));
    await rename(this.partial, this.path);
  }

  discard(): Promise<void> {
    return this.file.close();
  }
}
