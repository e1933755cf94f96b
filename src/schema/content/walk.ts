import type { Slot } from "./slots.js";

/** Steps through a content model. `Config` is an immutable configuration: all that matters of the elements so far. */
export interface Walk<Leaf, Config> {
  readonly start: Config;
  mayEnd(config: Config): boolean;
  /** Filters `leaves` to the ones that may come next. Leaves are always given in the order of the model. */
  next(config: Config, leaves: readonly Slot<Leaf>[]): Slot<Leaf>[];
  /**
   * Takes an element that matches `leaves`. Returns the new configuration and the leaf used, or null if not allowed.
   */
  step(config: Config, leaves: readonly Slot<Leaf>[]): { config: Config; slot: Slot<Leaf> } | null;
  /** Whether the configuration is likely to come up again, and so is worth caching. */
  isCommon(config: Config): boolean;
  /** Checkpoints store this, so its format must not change. */
  saved(config: Config): SavedState;
  restored(saved: SavedState): Config;
}

export type SavedState = readonly (readonly number[])[];
