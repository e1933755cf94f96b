import type { Facet } from "./simple-type.js";

/** A facet or derivation that XML Schema Part 2 forbids. The caller adds its position in the schema. */
export class BadDatatype extends Error {
  readonly facet: Facet | null;

  constructor(reason: string, facet: Facet | null = null) {
    super(reason);
    this.facet = facet;
  }
}
