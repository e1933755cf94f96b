import type { XmlError } from "../util/errors.js";
import type { Position } from "../util/position.js";
import { NO_BYTES } from "../util/utf8.js";
import type { Dtd } from "./prolog/dtd.js";
import type { PrologSettings } from "./prolog/prolog.js";
import { type AttributeFilter, type AttributeList, withoutNamespaces } from "./tape/attributes.js";
import type { CommentOrPI, CommentOrPISettings } from "./tape/comment-or-pi.js";
import type { NameTable } from "./tape/name-table.js";
import type { Names } from "./tape/names.js";
import type { Tape } from "./tape/tape.js";

export interface ScanSettings extends PrologSettings, CommentOrPISettings {
  readonly stripNamespaces: boolean;
  readonly keepsTraces: boolean;
}

/** A record that a tape's end cuts takes the slow way, so the caller may ask that a short one wait for the next tape. */
export interface WholeElements {
  /** That of the records, with 1 for a root; 0 if it is not known. */
  depth: number;
  /** Whether it may wait even for input that has not come yet. */
  mayWaitForInput: boolean;
}

/** Any backend, as the builder sees it: UTF-8 goes in, and tapes come out. */
export abstract class Scanner {
  /** What `recover` has mended since this was last emptied. */
  readonly repairs: XmlError[] = [];
  protected readonly settings: ScanSettings;
  protected ending: "whole" | "failed" | null = null;
  protected fault: unknown = null;
  protected isUrgent = false;
  private chunk = NO_BYTES;
  private chunkAt = 0;

  constructor(settings: ScanSettings) {
    this.settings = settings;
  }

  /** `chunk` is borrowed until `read` gives null. With `isUrgent`, a long unfinished token does not wait for more. */
  write(chunk: Uint8Array, isUrgent = false): void {
    this.isUrgent = isUrgent;
    this.chunk = chunk;
    this.chunkAt = 0;
  }

  /** No more will be written. Unless `isWhole`, the source has failed, and a cut is not the scanner's to report. */
  end(isWhole: boolean): void {
    this.ending = isWhole ? "whole" : "failed";
  }

  /** The next tape, or null when all that was written is read. A fault is thrown after the tape that leads up to it. */
  abstract read(wish?: WholeElements): Tape | null;
  abstract close(): void;
  /** Goes on as if it had read up to the end of an element there, with these open, which have these attributes. */
  resume?(position: Position, open: readonly string[], attributes: readonly AttributeList[]): void;
  /** The same at any time, after a fault too. It forgets the input that it has; `before` is the last 256 bytes up to there. */
  goOnFrom?(position: Position, open: readonly string[], before: Uint8Array): void;
  /** Another scanner that goes on from an earlier place, where these of the open elements were open. */
  fork?(position: Position, open: readonly string[]): RestartableScanner;
  /** How far it has come. */
  scannedTo?(): Position;
  /** At most 256 bytes of input, up to a place on the last tape. */
  bytesBefore?(offset: number, length: number): Uint8Array;

  protected get hasInput(): boolean {
    return this.chunkAt < this.chunk.length;
  }

  protected takeInput(most: number): Uint8Array {
    const { chunk, chunkAt } = this;
    this.chunkAt += most;
    return chunk.length <= most ? chunk : chunk.subarray(chunkAt, chunkAt + most);
  }
}

/** One that knows byte offsets, as the backend `simd` does. */
export type RestartableScanner = Scanner & Required<Scanner>;

const CHEAP_TO_RESCAN = 64 * 1024;

/**
 * Whether to look again at an unfinished token of `held` bytes, now that `available` are there. A short one is
 * tried whenever it may have ended, for latency; a long one only when it has doubled, to keep the work linear.
 */
export function isWorthRescanning(held: number, available: number, mayHaveEnded: boolean): boolean {
  return available >= held * 2 || (mayHaveEnded && held < CHEAP_TO_RESCAN);
}

function attributeFilter(dtd: Dtd | null, stripNamespaces: boolean): AttributeFilter | null {
  if (!dtd || dtd.rules.size === 0) return stripNamespaces ? (_, attributes) => withoutNamespaces(attributes) : null;
  if (stripNamespaces) return (element, attributes) => withoutNamespaces(dtd.applyRules(element, attributes));
  return (element, attributes) => dtd.applyRules(element, attributes);
}

export function nameTableOf(
  names: Names,
  dtd: Dtd | null,
  settings: ScanSettings,
  start: Position | number,
  isEntity: boolean,
  commentsAndPIs: readonly CommentOrPI[],
): NameTable {
  return {
    commentsAndPIs,
    names: names.written,
    elementNames: settings.stripNamespaces ? names.withoutPrefixes() : names.written,
    filter: attributeFilter(dtd, settings.stripNamespaces),
    hasRules: dtd !== null && dtd.rules.size > 0,
    attributeRules: dtd?.rules,
    origin: typeof start === "number" ? null : start,
    isEntity,
    charactersBefore: typeof start === "number" ? start : 0,
  };
}
