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

/** A record that spans two tapes takes the slow path, so the caller may ask that a short one wait for the next tape. */
export interface WholeElements {
  /** The depth of the records, with 1 for a root; 0 if it is not known. */
  depth: number;
  /** Whether a record may also wait for input that has not arrived yet. */
  mayWaitForInput: boolean;
}

/** Any backend, as the builder sees it: UTF-8 goes in, and tapes come out. */
export abstract class Scanner {
  /** The repairs that `recover` has made since the caller last emptied this list. */
  readonly repairs: XmlError[] = [];
  protected readonly settings: ScanSettings;
  protected ending: "whole" | "failed" | null = null;
  protected error: unknown = null;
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

  /** Ends the input. `isWhole` is false if the source failed, and the scanner then does not report truncation. */
  end(isWhole: boolean): void {
    this.ending = isWhole ? "whole" : "failed";
  }

  /** The next tape, or null when all written input is read. An error is thrown after the tape that leads up to it. */
  abstract read(wish?: WholeElements): Tape | null;
  abstract close(): void;
  /** Resumes just after an end tag at this position, with these elements open and these attributes on them. */
  resume?(position: Position, open: readonly string[], attributes: readonly AttributeList[]): void;
  /**
   * Like `resume`, but at any time, even after an error. Buffered input is dropped. `before` is the last 256 bytes up
   * to the position.
   */
  goOnFrom?(position: Position, open: readonly string[], before: Uint8Array): void;
  /** Creates another scanner that continues from an earlier position, at which these elements were open. */
  fork?(position: Position, open: readonly string[]): RestartableScanner;
  /** How far the input has been scanned. */
  scannedTo?(): Position;
  /** At most 256 bytes of input, up to a position on the last tape. */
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

/** A scanner that knows byte offsets, as the backend `simd` does. */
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
