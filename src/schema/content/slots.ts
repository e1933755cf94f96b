// A content model laid out in document order, so that what may come next is always a run of indexes.

import { isGroup, type Particle } from "./particles.js";

/** One use of a particle. */
export class Slot<Leaf> {
  readonly index: number;
  readonly parent: Slot<Leaf> | null;
  readonly depth: number;
  readonly kind: "sequence" | "choice" | "all" | "leaf";
  readonly leaf: Leaf | null;
  readonly children: Slot<Leaf>[] = [];
  /** The particle's minimum, or 0 if its body can be empty. */
  readonly min: number;
  readonly max: number;
  /** The depth of the outermost slot that can begin with this one. */
  readonly beginsFrom: number;
  /** The index after this slot's descendants, and the index after the last leaf that can begin this slot. */
  readonly end: number;
  readonly endOfFirsts: number;
  /** In a sequence, the index after the last leaf that can directly follow this slot. */
  endOfFollowers = 0;
  /** Whether a round of the parent may end with this slot. */
  mayBeLast = true;

  /** Adds itself and all below it to `slots`, in order. */
  constructor({ min, max, term }: Particle<Leaf>, slots: Slot<Leaf>[], parent: Slot<Leaf> | null, mayBeFirst: boolean) {
    this.index = slots.push(this) - 1;
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
    this.beginsFrom = parent && mayBeFirst ? parent.beginsFrom : this.depth;
    this.kind = isGroup(term) ? term.kind : "leaf";
    this.leaf = isGroup(term) || max === 0 ? null : term;
    let required = 0;
    for (const particle of isGroup(term) && max > 0 ? term.particles : []) {
      const child = new Slot(particle, slots, this, this.kind !== "sequence" || required === 0);
      if (child.min > 0) required++;
      this.children.push(child);
    }
    const mayBeEmpty =
      this.kind === "choice" ? required < this.children.length : this.kind !== "leaf" && required === 0;
    this.min = mayBeEmpty ? 0 : min;
    this.max = max;
    this.end = slots.length;
    this.endOfFirsts = this.kind === "sequence" ? this.linkChildren() : this.end;
  }

  /** Gives the index after the last leaf that can begin the sequence. */
  private linkChildren(): number {
    let required: Slot<Leaf> | undefined;
    for (const child of [...this.children].reverse()) {
      child.endOfFollowers = required?.endOfFirsts ?? this.end;
      child.mayBeLast = !required;
      if (child.min > 0) required = child;
    }
    return required?.endOfFirsts ?? this.end;
  }
}

/** Lays a model out as slots in document order. The first slot is the root. */
export function slotsOf<Leaf>(particle: Particle<Leaf>): Slot<Leaf>[] {
  const slots: Slot<Leaf>[] = [];
  new Slot(particle, slots, null, true);
  return slots;
}
