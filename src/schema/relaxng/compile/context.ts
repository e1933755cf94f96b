// Sections 4.3 and 4.9: what an element inherits.

import type { Syntax } from "../syntax.js";
import type { Module } from "./modules.js";

export interface Context {
  readonly module: Module;
  readonly ns: string;
  readonly library: string;
  /** The definitions of the nearest grammar. */
  readonly definitions: Definitions | null;
}

/** A `start` or a `define`. */
export interface Component {
  readonly syntax: Syntax;
  readonly context: Context;
}

/** All the components of one name. */
export interface Definition {
  readonly components: Component[];
  combine: "choice" | "interleave" | undefined;
  hasPlainComponent: boolean;
}

export interface Definitions {
  readonly parent: Definitions | null;
  readonly named: ReadonlyMap<string, Definition>;
}

/** The context of a file's root. The datatype library is not inherited from another file. */
export const contextAround = (module: Module, definitions: Definitions | null): Context => ({
  module,
  ns: module.ns,
  library: "",
  definitions,
});

export function contextIn({ attributes: { ns, datatypeLibrary } }: Syntax, outer: Context): Context {
  if (ns === undefined && datatypeLibrary === undefined) return outer;
  return { ...outer, ns: ns ?? outer.ns, library: datatypeLibrary ?? outer.library };
}
