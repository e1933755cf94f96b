/**
 * Markup in an element that has no token of its own. It is recorded only for DTD validation, which has rules about it.
 */
export interface Trace {
  /** The length of the tape when it was met. */
  readonly at: number;
  /** A "space" is a character reference to whitespace, and a "value" an entity in an attribute's value. */
  readonly kind: "commentOrPI" | "cdata" | "space" | "entity" | "value";
  /** The entity's name, or "". */
  readonly name: string;
}

export const NO_TRACES: readonly Trace[] = [];
