import type { Position } from "../../util/position.js";
import type { AttributeFilter } from "./attributes.js";
import type { CommentOrPI } from "./comment-or-pi.js";

/** What a tape's numbers mean. The packs that are made from it share it. */
export interface NameTable {
  readonly names: readonly string[];
  /** The names as elements show them, by the same numbers. `stripNamespaces` makes them differ from `names`. */
  readonly elementNames: readonly string[];
  readonly filter: AttributeFilter | null;
  /** Whether the filter applies a DTD's rules, and so may change any attribute or add one. */
  readonly hasRules: boolean;
  /** The elements that those rules are for, by their written names. */
  readonly attributeRules?: ReadonlyMap<string, ReadonlyMap<string, { isTokens: boolean; fallback: string | null }>>;
  /** Null when the backend has no byte offsets. Offsets then count characters, to measure records by. */
  readonly origin: Position | null;
  /** An entity's elements all have the position of the reference to it. */
  readonly isEntity: boolean;
  /** What the offsets count from, when there is no origin. */
  readonly charactersBefore: number;
  readonly commentsAndPIs: readonly CommentOrPI[];
}

export const NO_NAME_TABLE: NameTable = {
  names: [],
  elementNames: [],
  filter: null,
  hasRules: false,
  origin: null,
  isEntity: false,
  charactersBefore: 0,
  commentsAndPIs: [],
};
