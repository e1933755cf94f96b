// The messages between the main thread and a pool's threads.

import type { Checkpoint } from "../engine/checkpoints/format.js";
import { Ledger } from "../input/ledger.js";
import type { Excerpt, Group, Origin } from "../input/source.js";
import { originOf, SomeFiles } from "../input/source.js";
import type { XmlError } from "../util/errors.js";
import type { Address, PortableOptions } from "./portable.js";
import type { Range } from "./range.js";
import type { Part } from "./split.js";

/** The second argument of the function that `parallel` calls. */
export interface PartInfo extends Part {
  /** Counts from 0. */
  readonly index: number;
  /** The `data` option. */
  readonly data: unknown;
}

/** Whole files out of a list, with what a thread needs to give checkpoints of the whole list. */
export interface FileSlice {
  readonly groups: readonly Group[];
  /** The checkpoint before the first of them. */
  readonly start: Checkpoint;
  /** The ledger's hash of the files before them. */
  readonly hash: number;
}

/** What all the tasks of one pool hold. */
export interface TaskReading {
  /** The caller's module, for `parallel`. */
  readonly module: string | undefined;
  /** For `node.source`. */
  readonly name: string | null;
  /** Whether `onBroken` was set. */
  readonly passesBroken: boolean;
  readonly pattern: string;
  readonly options: PortableOptions;
}

export interface Task {
  /** The part's own UTF-8, where the source cannot be opened in the middle. */
  readonly source: Address | Uint8Array | Excerpt[] | FileSlice;
  readonly part: PartInfo;
}

/** A task on a guess. */
interface Speculation {
  /** Null if the input is only skimmed. */
  readonly work: { readonly data: unknown } | null;
}

export interface RangeTask extends Speculation {
  readonly source: Address;
  readonly range: Range;
}

export interface FilesTask extends Speculation {
  readonly files: readonly Group[];
  /** A thread holds all that it makes of the files, so it gives up past this many bytes, unpacked. */
  readonly most: number;
}

/** Cloning an error drops its class and its own members, so those travel beside it. */
export type Outcome = { readonly result: unknown } | { readonly error: unknown; readonly members: XmlError };

export function originOfTask(source: Task["source"], name: string | null): Origin {
  if (ArrayBuffer.isView(source)) return { kind: "excerpt", bytes: source, name };
  if (Array.isArray(source)) return { kind: "excerpts", documents: source, name };
  if (!("groups" in source)) return { ...originOf(source), name };
  const ledger = Object.assign(new Ledger(), { files: source.start.document?.file, hash: source.hash });
  return originOf(new SomeFiles(source.groups, ledger));
}
