import type { Slot } from "./slots.js";

/** A way through a content model. `Place` is all that need be known of the elements so far, and never changes. */
export interface Walk<Leaf, Place> {
  readonly start: Place;
  mayEnd(place: Place): boolean;
  /** Those of `leaves` that may come next. Leaves are always given in the order of the model. */
  next(place: Place, leaves: readonly Slot<Leaf>[]): Slot<Leaf>[];
  /** Where an element leads that matches `leaves`, and as which of them. Null if it may not come next. */
  step(place: Place, leaves: readonly Slot<Leaf>[]): { place: Place; slot: Slot<Leaf> } | null;
  /** Whether other elements are likely to come to the same place. */
  isCommon(place: Place): boolean;
  /** Checkpoints hold this, so it is a format. */
  saved(place: Place): SavedState;
  restored(saved: SavedState): Place;
}

export type SavedState = readonly (readonly number[])[];
