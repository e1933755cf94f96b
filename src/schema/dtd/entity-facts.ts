// What an entity's expanded text no longer shows.

import type { Dtd } from "../../backends/prolog/dtd.js";
import { REFERENCE } from "../../backends/prolog/references.js";
import { PREDEFINED_ENTITIES } from "../../util/grammar.js";

interface Facts {
  readonly hasCharacterReference: boolean;
  /** The name of this entity, or of one that it refers to, if the internal subset does not declare that entity. */
  readonly external: string | null;
}

export class EntityFacts {
  readonly dtd: Dtd;
  private readonly internal: ReadonlySet<string>;
  private readonly known = new Map<string, Facts>();

  constructor(dtd: Dtd, internal: ReadonlySet<string>) {
    this.dtd = dtd;
    this.internal = internal;
  }

  /** For an entity that has been expanded, and so is not recursive. */
  of(name: string): Facts {
    const facts = this.known.get(name) ?? this.workOut(name);
    this.known.set(name, facts);
    return facts;
  }

  private workOut(name: string): Facts {
    let hasCharacterReference = false;
    let external = this.internal.has(name) ? null : name;
    // An entity with markup is scanned, and leaves traces of its own.
    const replacement = this.dtd.contentText(name) === null ? "" : this.dtd.replacementOf(name);
    for (const [, number, inner] of replacement.matchAll(REFERENCE)) {
      const facts = number || PREDEFINED_ENTITIES.has(inner) ? null : this.of(inner);
      hasCharacterReference ||= facts?.hasCharacterReference ?? true;
      external ??= facts?.external ?? null;
    }
    return { hasCharacterReference, external };
  }
}
