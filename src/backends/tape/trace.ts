/** Markup in an element that has no token of its own. A DTD has rules about it, so only under one is it noted. */
export interface Trace {
  /** The length of the tape when it was met. */
  readonly at: number;
  /** A "space" is a character reference to whitespace, and a "value" an entity in an attribute's value. */
  readonly kind: "commentOrPI" | "cdata" | "space" | "entity" | "value";
  /** That of the entity, or "". */
  readonly name: string;
}

export const NO_TRACES: readonly Trace[] = [];
