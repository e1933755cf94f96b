// Lets a stream be read twice, by copying it to a temporary file as it is read.

import { type FileHandle, open, stat, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { validateOptions } from "../../engine/options/settings.js";
import { checkedChunk, Input } from "../../input/input.js";
import { type Raw, Resources } from "../../input/raw.js";
import { badSource, type Chunk, type Origin, originOf, Replay, type Source } from "../../input/source.js";
import { messageOf, quotedName } from "../../util/errors.js";

const CHUNK = 256 * 1024;

function spoolFailed(cause: unknown): never {
  const where = quotedName(tmpdir());
  throw badSource(`The source must be read twice, and its copy in ${where} failed: ${messageOf(cause)}`, cause);
}

/** The file is unlinked at once, so the system removes it however the process ends. */
async function namelessFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `xml-node-stream-${crypto.randomUUID()}.tmp`);
  const file = await open(path, "wx+", 0o600);
  await unlink(path).catch((error) => file.close().then(() => Promise.reject(error)));
  return file;
}

/** Copies only as much of the source as some reading has asked for. */
class Spool {
  private readonly input: Input;
  private readonly resources = new Resources();
  private opened: Promise<{ raw: Raw; file: FileHandle; copying: AsyncIterator<void> }> | null = null;
  /** Strings are stored as UTF-16, and come back as strings, since those are not decoded again. */
  private readonly runs: { isText: boolean; end: number }[] = [];
  private size = 0;
  private growing: Promise<boolean> | null = null;

  constructor(origin: Origin) {
    this.input = new Input(origin, validateOptions());
  }

  async replay(): Promise<Raw> {
    this.opened ??= this.open();
    const { raw, file, copying } = await this.opened;
    return { ...raw, seek: null, chunks: this.chunks(file, copying) };
  }

  async close(): Promise<void> {
    await Promise.all([this.resources.close(), this.input.close()]);
  }

  private async open() {
    const file = await namelessFile().catch(spoolFailed);
    this.resources.add(() => file.close());
    const raw = await this.input.open(this.resources, false);
    return { raw, file, copying: this.copy(raw, file) };
  }

  private async *copy({ chunks }: Raw, file: FileHandle): AsyncGenerator<void> {
    for await (const value of chunks) {
      const chunk = checkedChunk(value);
      const isText = typeof chunk === "string";
      const bytes = isText ? Buffer.from(chunk, "utf16le") : chunk;
      await file.writeFile(bytes).catch(spoolFailed);
      this.size += bytes.length;
      if (this.runs.at(-1)?.isText === isText) this.runs.pop();
      this.runs.push({ isText, end: this.size });
      yield;
    }
  }

  /** Returns false at the end. An error is kept and thrown again, so no later read mistakes a part for the whole. */
  private grow(copying: AsyncIterator<void>): Promise<boolean> {
    this.growing ??= copying.next().then(({ done }) => {
      this.growing = null;
      return !done;
    });
    return this.growing;
  }

  private async *chunks(file: FileHandle, copying: AsyncIterator<void>): AsyncGenerator<Chunk> {
    const buffer = Buffer.alloc(CHUNK);
    let run = 0;
    for (let at = 0; at < this.size || (await this.grow(copying)); ) {
      if (at === this.size) continue;
      while (this.runs[run].end <= at) run++;
      const { isText, end } = this.runs[run];
      const length = Math.min(CHUNK, end - at);
      const { bytesRead } = await file.read(buffer, 0, length, at).catch(spoolFailed);
      if (bytesRead < length) spoolFailed(new Error("It is shorter than what was written"));
      at += length;
      yield isText ? buffer.toString("utf16le", 0, length) : buffer.subarray(0, length);
    }
  }
}

async function isPipe(origin: Origin): Promise<boolean> {
  const stats = origin.kind === "path" ? await stat(origin.path).catch(() => null) : null;
  return stats !== null && !stats.isFile() && !stats.isDirectory();
}

/** Does the work with a source that can be read any number of times. */
export async function rereading<Result>(source: Source, work: (source: Source) => Promise<Result>): Promise<Result> {
  const origin = originOf(source);
  if (origin.kind === "files")
    for (const location of origin.locations)
      if (await isPipe(location))
        throw badSource("A pipe among several sources cannot be read twice; give it alone, or give a mapping");
  if (origin.kind !== "flowing" && origin.kind !== "iterable" && !(await isPipe(origin))) return work(source);
  const spool = new Spool(origin);
  try {
    return await work(new Replay(origin, () => spool.replay()) as unknown as Source);
  } finally {
    await spool.close();
  }
}
