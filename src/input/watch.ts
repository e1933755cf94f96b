// Makes a job fail if its source changes, within a pass or between two. Only for Node.
//
// A file is judged by its inode, size and modification time. A URL is judged by a checksum of its content, since many
// servers send no validator, and others send a new one for the same content.

import { fstatSync, type Stats, statSync } from "node:fs";
import { quotedName, XmlError } from "../util/errors.js";
import type { Limits } from "../util/limits.js";
import { type Monitor, type Pass, sourceChanged } from "./changes.js";
import { crc32 } from "./crc32.js";
import { listFiles } from "./listing.js";
import type { Raw } from "./raw.js";
import { badSource, type Location, Monitored, nameOf, type Origin, originOf, type Source } from "./source.js";
import { hasChanged, type Stamp } from "./stamps.js";

/** A path, or an open descriptor. */
export type FileRef = string | number;

/** Null unless it is a regular file. */
function statsOf(file: FileRef): Stats | null {
  try {
    const stats = typeof file === "number" ? fstatSync(file) : statSync(file);
    return stats.isFile() ? stats : null;
  } catch {
    return null;
  }
}

/** The file behind a path, a file's read stream or standard input. */
export function fileOf(origin: Origin): FileRef | null {
  if (origin.kind === "path") return nameOf(origin);
  if (origin.kind !== "flowing") return null;
  const { path, fd } = origin.source as { path?: unknown; fd?: unknown };
  return typeof path === "string" ? path : typeof fd === "number" ? fd : null;
}

/** The checksum of one pass. It is compared with an earlier pass's on reaching the same length. */
class Checksum implements Pass {
  length = 0;
  isWhole = false;
  private crc = 0;
  private readonly earlier: Pick<Checksum, "length" | "isWhole"> & { crc: number };
  private readonly monitor: Monitor;

  constructor(earlier: Checksum | null, monitor: Monitor) {
    const { length, isWhole, crc } = earlier ?? this;
    this.earlier = { length, isWhole, crc };
    this.monitor = monitor;
  }

  add(bytes: Uint8Array): void {
    const { earlier } = this;
    const shared = bytes.subarray(0, Math.max(0, earlier.length - this.length));
    this.crc = crc32(shared, this.crc);
    if (this.length + shared.length === earlier.length && this.crc !== earlier.crc) this.monitor.fail();
    this.crc = crc32(bytes.subarray(shared.length), this.crc);
    this.length += bytes.length;
    if (earlier.isWhole && this.length > earlier.length) this.monitor.fail();
  }

  end(): void {
    if (this.length < this.earlier.length) this.monitor.fail();
    this.isWhole = true;
  }
}

class LocationMonitor implements Monitor {
  forbidsRanges = false;
  /** Checksums are taken only if there is a second pass to compare. */
  comparesContent = false;
  private readonly location: Location;
  private last: { stamp: Stamp; size: number | null } | null = null;
  private hasFailed = false;
  private hasNewStamp = false;
  private latest: Checksum | null = null;
  private longest: Checksum | null = null;

  constructor(location: Location) {
    this.location = location;
  }

  beginPass({ stamp, size }: Raw): Pass | null {
    if (!stamp) return null;
    const { last, latest, longest } = this;
    this.last = { stamp, size };
    if (this.location.kind === "path") {
      const isSame = !last || (last.stamp.place === stamp.place && last.stamp.version === stamp.version);
      return isSame && (!last || last.size === size) ? null : this.fail();
    }
    this.forbidsRanges = stamp.version === "";
    if (!this.comparesContent) return null;
    if (latest?.isWhole) this.hasNewStamp = false;
    this.hasNewStamp ||= last !== null && hasChanged(last.stamp, stamp);
    if (latest && latest.length >= (longest?.length ?? 0) && !longest?.isWhole) this.longest = latest;
    this.latest = new Checksum(this.longest, this);
    return this.latest;
  }

  fail(): never {
    this.hasFailed = true;
    throw sourceChanged(nameOf(this.location));
  }

  /** A reader may have caught the error of `fail`, so it is thrown again. */
  check(wasReadInThreads: boolean): void {
    if (this.hasFailed || (wasReadInThreads && this.hasNewStamp && !this.latest?.isWhole)) this.fail();
  }
}

export class SourceWatch {
  /** The source to read instead of the given one. */
  readonly source: Source;
  /** The local files of the source. */
  readonly files: readonly FileRef[];
  private readonly origin: Origin;
  private readonly limits: Limits;
  private readonly monitors: LocationMonitor[] = [];
  /** The inode, size and modification time of each file; NaN if it is no regular file. */
  private readonly states: Float64Array;
  private isReadTwice = false;

  constructor(source: Source, limits: Limits) {
    const origin = originOf(source);
    this.origin = origin;
    this.limits = limits;
    this.source = new Monitored(this.withMonitors(origin)) as unknown as Source;
    this.files = this.list();
    this.states = new Float64Array(3 * this.files.length).fill(Number.NaN);
    this.files.forEach((file, index) => {
      const stats = statsOf(file);
      if (stats) this.states.set([stats.ino, stats.size, stats.mtimeMs], 3 * index);
    });
  }

  /** Call it before the first of several passes. */
  expectSecondPass(): void {
    this.isReadTwice = true;
    for (const monitor of this.monitors) monitor.comparesContent = true;
  }

  /** The files that may be the one with this inode. A large number is rounded, so the caller must make sure. */
  filesWithInode(inode: number): FileRef[] {
    return this.files.filter((_, index) => this.states[3 * index] === inode);
  }

  /** Throws if what has been read may be of two versions. Threads read ranges, of which there is no checksum. */
  check(wasReadInThreads = false): void {
    for (const monitor of this.monitors) monitor.check(wasReadInThreads);
    const isList = this.origin.kind === "files";
    if (isList && this.isReadTwice) this.checkList();
    // An open file stays whole when another is renamed over it, and a monitor sees each opening of a single source.
    this.checkFiles(isList);
  }

  /** A change often shows first as malformed XML or a mismatch. This gives the change, if there was one. */
  causeOf(error: unknown): unknown {
    if (!(error instanceof XmlError) || error.code === "ERR_XML_OPTION") return error;
    try {
      this.checkFiles(true);
      return error;
    } catch (change) {
      return change;
    }
  }

  private checkFiles(countsReplaced: boolean): void {
    this.files.forEach((file, index) => {
      const { states } = this;
      const [inode, size, modified] = [states[3 * index], states[3 * index + 1], states[3 * index + 2]];
      const now = Number.isNaN(inode) ? null : statsOf(file);
      if (now && (now.ino === inode ? now.size !== size || now.mtimeMs !== modified : countsReplaced))
        throw sourceChanged(typeof file === "string" ? file : null);
    });
  }

  private checkList(): void {
    const [before, now] = [this.files, this.list()];
    if (before.length === now.length && before.every((file, index) => file === now[index])) return;
    const [known, present] = [new Set(before), new Set(now)];
    const added = now.find((file) => !known.has(file));
    const name = quotedName(String(added ?? before.find((file) => !present.has(file))));
    throw badSource(`The source changed while it was read: ${name} was ${added ? "added" : "removed"}`);
  }

  private list(): FileRef[] {
    const { origin, limits } = this;
    if (origin.kind !== "files") return [fileOf(origin) ?? []].flat();
    return listFiles(origin.locations, { limits }).flatMap(({ prefix, names }) => names.map((name) => prefix + name));
  }

  private withMonitors(origin: Origin): Origin {
    const monitored = (location: Location): Location => {
      const monitor = new LocationMonitor(location);
      this.monitors.push(monitor);
      return { ...location, monitor };
    };
    if (origin.kind === "path" || origin.kind === "url") return monitored(origin);
    if (origin.kind !== "files") return origin;
    return { ...origin, locations: origin.locations.map((one) => (one.kind === "url" ? monitored(one) : one)) };
  }
}
