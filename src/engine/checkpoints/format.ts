// A checkpoint as it is stored. Any change to this, or to how patterns number their steps, needs a new version
// and a migration: docs/upgrading.md promises that, and fixtures/checkpoints holds what each version wrote.

import type { Doctype } from "../../backends/prolog/dtd.js";
import type { CommentOrPI } from "../../backends/tape/comment-or-pi.js";
import { badCheckpoint, type Fingerprint } from "../../input/identity.js";
import type { DocumentPosition } from "../../input/source.js";
import type { PositionedCommentOrPI } from "../../tree/text.js";
import { hashOfJson } from "../../util/hash.js";
import { isObject } from "../../util/option-rules.js";
import type { Position } from "../../util/position.js";

/** Version 2 adds the optional members below. A checkpoint with none of them is written as version 1. */
const NEWEST_VERSION = 2;

/** Unmarked and exact parts in turn, or null for no text. */
export type SavedText = readonly string[] | null;

export interface SavedTag {
  readonly name: string;
  /** Names and values in turn. */
  readonly attributes: readonly string[];
  readonly position: Position | null;
}

/** One element of the kept ones, which are listed in document order. */
export interface SavedElement extends SavedTag {
  /** 0 for a child of the open element. */
  readonly depth: number;
  readonly text: SavedText;
  readonly tail: SavedText;
  /** The comments and instructions in `text`, and those in `tail`. */
  readonly remarks?: readonly [readonly PositionedCommentOrPI[], readonly PositionedCommentOrPI[]];
}

/** The document, or an open element. */
export interface SavedFrame extends SavedTag {
  /** The name with its prefix, where `stripNamespaces` has dropped that. */
  readonly written: string;
  /** The pattern's steps that its children may take, and how many have come to each positional predicate. */
  readonly steps: readonly string[];
  readonly counts: readonly (readonly [predicate: string, count: number])[];
  readonly kept: readonly SavedElement[];
  /** The kept children that a newer match of a step will replace. */
  readonly newest?: readonly (readonly [step: string, child: number])[];
  /** The comments and instructions before a root. */
  readonly before?: readonly CommentOrPI[];
}

export interface SavedDtd {
  readonly entities: readonly (readonly [name: string, replacement: string | null])[];
  readonly attributes: readonly (readonly [
    element: string,
    name: string,
    isTokens: boolean,
    fallback: string | null,
  ])[];
  /** These two only under a schema. */
  readonly unparsed?: readonly string[];
  readonly doctype?: Doctype;
}

/** A position between two records, as JSON. Treat it as opaque, but for `position`. */
export interface Checkpoint {
  readonly version: number;
  /** Where reading goes on. */
  readonly position: Position;
  /** @internal The document that `position` is in, where there are many. */
  readonly document?: DocumentPosition;
  /** @internal Whether the document declares version 1.1. */
  readonly isXml11?: true;
  /** @internal The records from there on that were handed out. They lie in one that was not yet whole, or in an entity. */
  readonly skip: number;
  /** @internal The broken records between `position` and those. */
  readonly broken?: number;
  /** @internal The hash of the patterns, and of the options that change what they match. */
  readonly query: string;
  /** @internal What was kept for the fields of a mapping. */
  readonly needs?: readonly string[];
  /** @internal What recognises the source: its size and stamp, and hashes of its head and of the bytes before `position`. */
  readonly source: Fingerprint;
  /** @internal Outermost first, and empty at the beginning. */
  readonly frames: readonly SavedFrame[];
  /** @internal The entities and attribute rules in force. */
  readonly dtd: SavedDtd | null;
  /** @internal The hash of the schema, and where in it the open elements are. */
  readonly validation?: { readonly schema: string; readonly state: unknown };
  /** @internal A hash of all the rest. It detects corruption, but not forgery. */
  readonly checksum: string;
}

type Content = Omit<Checkpoint, "version" | "checksum">;

const fitsVersion1 = ({ needs, document, isXml11, validation, broken, frames }: Content): boolean =>
  !broken &&
  !validation &&
  !needs &&
  !document &&
  !isXml11 &&
  frames.every(({ newest, before, kept }) => !newest && !before && kept.every(({ remarks }) => !remarks));

/** Adds the version and the checksum. */
export function sealed(given: Content): Checkpoint {
  const { checksum: _, ...content } = { ...given, version: fitsVersion1(given) ? 1 : NEWEST_VERSION } as Checkpoint;
  return { ...content, checksum: hashOfJson(content) };
}

/** Checks a user's checkpoint: its version, its checksum, and that it was taken with this query. */
export function checked(given: unknown, query: string): Checkpoint {
  if (!isObject(given) || !("version" in given))
    throw badCheckpoint(
      "This is no checkpoint; pass the object that checkpoint() or split() gave, parsed if it was stored as JSON",
    );
  const { checksum, ...content } = given as Checkpoint;
  const version = Number(content.version);
  if (!(version >= 1 && version <= NEWEST_VERSION))
    throw badCheckpoint(
      `The checkpoint has format version ${version}, and this release reads only up to ${NEWEST_VERSION}`,
    );
  if (hashOfJson(content) !== checksum) throw badCheckpoint(`The checkpoint, of format version ${version}, is damaged`);
  if (content.query !== query)
    throw badCheckpoint("The checkpoint is of another pattern, or of other options for what is kept or for namespaces");
  return given as Checkpoint;
}

/** The bytes of UTF-8 before a position, in all documents. */
export const offsetOf = ({ document, position }: { document?: DocumentPosition | null; position: Position }): number =>
  (document?.offset ?? 0) + position.offset;
