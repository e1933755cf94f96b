import type { Stats } from "node:fs";
import { quoted } from "../util/errors.js";
import { hashOfJson } from "../util/hash.js";
import { hinted, optionAdvice } from "../util/hints.js";
import { crc32 } from "./crc32.js";
import type { Raw, Resources } from "./raw.js";
import { SMALL_BYTES } from "./raw.js";
import { badSource } from "./source.js";
import type { Stamp } from "./stamps.js";

const CHUNK_BYTES = 1024 * 1024;
/** After a seek, the caller may want only a few bytes. */
const SEEKER_BYTES = 128 * 1024;
/**
 * Chunks grow to full size past this many bytes. A thread opens the file for each part, and large buffers would pile up
 * as garbage.
 */
const LONG_SEEK = 24 * CHUNK_BYTES;

const fileSystem = () => process.getBuiltinModule("node:fs");

/** `node:fs/promises` would take longer to load than a small file takes to read. */
function call<Result>(start: (done: (error: Error | null, result: Result) => void) => void): Promise<Result> {
  return new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result))));
}

const isFolder = (path: string | URL) =>
  badSource(
    hinted`The source ${quoted(String(path))} is a folder, not a file; ${optionAdvice("files", "to read the documents in it, pass { files }")}`,
  );

/**
 * A replacement of this file has the same path on this machine, or the same name in this very folder, which another
 * machine or container may have mounted. The same path in another machine's folder is a copy.
 */
async function stampOf(given: string | URL, stats: Stats): Promise<Stamp> {
  const { basename, dirname, resolve } = process.getBuiltinModule("node:path");
  const path = resolve(typeof given === "string" ? given : process.getBuiltinModule("node:url").fileURLToPath(given));
  const folder = await call<Stats>((done) => fileSystem().stat(dirname(path), done)).catch(() => null);
  const names = [hashOfJson([process.getBuiltinModule("node:os").hostname(), path])];
  if (folder) names.push(hashOfJson([folder.ino, folder.birthtimeMs, basename(path)]));
  return {
    place: hashOfJson([stats.dev, stats.ino, stats.birthtimeMs]),
    version: String(stats.mtimeMs),
    signs: { names, modified: stats.mtimeMs },
  };
}

/**
 * Returns a function to call after each read. It calls `onChange` once, if the file has been written to since `opened`.
 */
function changeDetector(descriptor: number, opened: Stats, onChange: () => void): () => void {
  let isWatching = opened.isFile();
  return () => {
    if (!isWatching) return;
    const { size, mtimeMs } = fileSystem().fstatSync(descriptor);
    isWatching = size === opened.size && mtimeMs === opened.mtimeMs;
    if (!isWatching) onChange();
  };
}

export async function openFile(
  path: string | URL,
  resources: Resources,
  maySeek: boolean,
  onChange: () => void,
): Promise<Raw> {
  const fs = fileSystem();
  const descriptor = await call<number>((done) => fs.open(path, "r", done));
  let busy: Promise<unknown> = Promise.resolve();
  let isRegular = false;
  resources.add(() => {
    // A read must end before its descriptor can be given to another file, but a pipe's may never.
    const closed = busy.catch(() => {}).then(() => call((done) => fs.close(descriptor, (error) => done(error, null))));
    return isRegular ? closed : void closed.catch(() => {});
  });
  const use = <Result>(start: (done: (error: Error | null, result: Result) => void) => void): Promise<Result> => {
    const result = resources.isClosed ? Promise.reject(badSource("The file is closed")) : call(start);
    busy = result.catch(() => {});
    return result;
  };

  const stats = await use<Stats>((done) => fs.fstat(descriptor, done));
  if (stats.isDirectory()) throw isFolder(path);
  isRegular = stats.isFile();
  const detectChange = changeDetector(descriptor, stats, onChange);

  /** Two buffers in turn: one fills while the other is scanned. A pipe has no positions. */
  async function* chunks(start: number): AsyncGenerator<Uint8Array> {
    let position = start;
    const read = (buffer: Uint8Array) =>
      use<number>((done) => fs.read(descriptor, buffer, 0, buffer.length, isRegular ? position : null, done));
    const length = Math.min(CHUNK_BYTES, stats.size || CHUNK_BYTES);
    const first = maySeek ? Math.min(SEEKER_BYTES, length) : length;
    let [filling, spare] = [Buffer.allocUnsafeSlow(first), Buffer.allocUnsafeSlow(first)];
    for (let reading = read(filling); ; [filling, spare] = [spare, filling]) {
      const count = await reading;
      if (!resources.isClosed) detectChange();
      if (count === 0) return;
      position += count;
      if (spare.length < length && position - start > LONG_SEEK) spare = Buffer.allocUnsafeSlow(length);
      reading = read(spare);
      yield filling.subarray(0, count);
    }
  }
  if (!isRegular) return { chunks: chunks(0), size: null };
  const stamp = await stampOf(path, stats);
  return { chunks: chunks(0), size: stats.size, stamp, seek: (offset) => busy.then(() => chunks(offset)) };
}

export function* readFileSync(
  path: string | URL,
  onSize: (size: number | null) => void,
  onChange: () => void,
): Generator<Uint8Array> {
  const fs = fileSystem();
  const descriptor = fs.openSync(path, "r");
  try {
    const stats = fs.fstatSync(descriptor);
    if (stats.isDirectory()) throw isFolder(path);
    onSize(stats.isFile() ? stats.size : null);
    const buffer = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, stats.size || CHUNK_BYTES));
    const detectChange = changeDetector(descriptor, stats, onChange);
    for (;;) {
      const count = fs.readSync(descriptor, buffer);
      detectChange();
      if (count === 0) return;
      yield buffer.subarray(0, count);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

let scratch: Buffer | undefined;

export interface SmallFile {
  readonly size: number;
  /** A signature that changes when the content does: a checksum, or for a larger file its modification time. */
  readonly sign: number;
  /** Null if there are too many. */
  readonly bytes: Uint8Array | null;
}

/** Reads synchronously, which for a small file is several times as fast. */
export function readSmallFile(path: string): SmallFile {
  const fs = fileSystem();
  const descriptor = fs.openSync(path, "r");
  try {
    scratch ??= Buffer.allocUnsafeSlow(SMALL_BYTES + 1);
    let size = 0;
    for (let count = -1; count !== 0 && size <= SMALL_BYTES; size += count)
      count = fs.readSync(descriptor, scratch, size, scratch.length - size, size);
    const bytes = size <= SMALL_BYTES && Buffer.from(scratch.subarray(0, size));
    if (bytes) return { size, sign: crc32(bytes), bytes };
    const stats = fs.fstatSync(descriptor);
    return { size: stats.size, sign: Math.floor(stats.mtimeMs), bytes: null };
  } finally {
    fs.closeSync(descriptor);
  }
}
