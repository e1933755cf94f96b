// What passes between a reading in threads and its threads.

import type { Excerpt, Origin } from "../input/source.js";
import { originOf } from "../input/source.js";
import type { XmlError } from "../util/errors.js";
import type { Address, PortableOptions } from "./portable.js";
import type { Range } from "./range.js";
import type { Part } from "./split.js";
import type { Files } from "./whole-files.js";

export interface PartInfo extends Part {
  /** Counts from 0. */
  readonly index: number;
  /** The `data` option. */
  readonly data: unknown;
}

export interface Task {
  /** The caller's module, for `parallel`. */
  readonly module?: string | undefined;
  /** The part's own UTF-8, where the source cannot be opened in the middle. */
  readonly source: Address | Uint8Array | Excerpt[];
  /** For `node.source`. */
  readonly name: string | null;
  /** Whether `onBroken` was set. */
  readonly passesBroken: boolean;
  readonly pattern: string;
  readonly options: PortableOptions;
  readonly part: PartInfo;
}

export interface RangeTask extends Omit<Task, "source" | "part"> {
  readonly source: Address;
  readonly range: Range;
  /** Null if the range is only skimmed. */
  readonly work: { readonly data: unknown } | null;
}

export interface FilesTask extends Omit<Task, "source">, Files {}

/** Cloning an error drops its class and its own members, so those travel beside it. */
export type Outcome = { readonly result: unknown } | { readonly error: unknown; readonly members: XmlError };

export function originOfTask({ source, name }: Pick<Task, "source" | "name">): Origin {
  if (ArrayBuffer.isView(source)) return { kind: "excerpt", bytes: source, name };
  return Array.isArray(source) ? { kind: "excerpts", documents: source, name } : { ...originOf(source), name };
}
