import type { Facet } from "./simple-type.js";

/** A facet or derivation that Part 2 forbids. Whoever read it from a schema knows its place. */
export class BadDatatype extends Error {
  readonly facet: Facet | null;

  constructor(reason: string, facet: Facet | null = null) {
    super(reason);
    this.facet = facet;
  }
}
