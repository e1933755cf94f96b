import type { Keeping, Need } from "../../selector/needs.js";
import type { Counts, PatternStep } from "../../selector/pattern.js";
import { type Newest, NO_NEWEST, REPLACEABLE } from "../../tree/branch.js";
import type { Node } from "../../tree/node.js";
import type { XmlError } from "../../util/errors.js";

/** What a pattern is for. */
export interface Rule<Handler = unknown> {
  readonly handler: Handler;
  /** A record is handed over whole. A kept element stays in the tree. A watched one is reported tag by tag. */
  readonly role: "record" | "keep" | "watch";
  /** For a watched element: whether its text is reported, and whether its content is built. */
  readonly hearsText?: boolean;
  readonly builds?: boolean;
  /** For a kept element: how, and for which field if it is not by an option. */
  readonly keeping?: Keeping;
  readonly need?: Need;
}

export type Step<Handler> = PatternStep<Rule<Handler>>;

export const NONE: readonly never[] = [];

/** What the matcher knows of an element while it is open. The outermost frame stands for the document. */
export class Frame<Handler> {
  readonly parent: Frame<Handler> | null;
  /** The records of a run share one frame, so it may change. */
  node: Node;
  /** Its name before `stripNamespaces`. */
  readonly written: string;
  /** The steps that its children may take. */
  active: readonly Step<Handler>[] = NONE;
  counts: Counts | null = null;
  /** Last steps that it has matched, and those that wait for its content. */
  matched: readonly Step<Handler>[] = NONE;
  undecided: readonly Step<Handler>[] = NONE;
  /** The watched elements, it or its ancestors, that hear its text. */
  listeners: readonly Frame<Handler>[] = NONE;

  /** It is, or is inside, something that must be complete. */
  isWhole = false;
  /** Its text and children are stored. Unless it is whole, the records among them are not. */
  stores = false;
  /** Its text and children are shown to the visitor, and not stored. */
  isVisited = false;
  /** The offset that the size of what is being stored counts from. */
  storedFrom = 0;
  /** The offset of the last tag before it. */
  offsetBefore = 0;
  /** The index of its END on the tape; 0 while that is on a later one. */
  endAt = 0;
  /** The offset after its last child that was a record, was kept, or held one of those; 0 if there is none. */
  settledTo = 0;
  /** The first validation error in a record. */
  invalid: XmlError | null = null;

  /** A pattern names it on the way to something else. */
  isOnPath = false;
  /** It is inside a match, or what may be one. */
  isCovered = false;
  hasRecords = false;
  /** A bit for each of the nearest levels below it that has had a record, children first. */
  recordLevels = 0;
  hasKept = false;
  /** Rises whenever what is kept in it changes. */
  revision = 0;
  /** A field looks for something in it from anywhere, so it stays even if it has held records. */
  isSearched = false;
  /** The children that `keepLast` holds now. */
  newest: Newest<Node> = NO_NEWEST;

  constructor(parent: Frame<Handler> | null, node: Node, written: string) {
    this.written = written;
    this.parent = parent;
    this.node = node;
    if (parent) node._earlier = parent.newest;
  }

  /** It is one, or its content is still to tell. */
  get mayBeRecord(): boolean {
    return this.has("record") || this.undecided.some(({ owner }) => owner.role === "record");
  }

  has(role: Rule["role"]): boolean {
    const { matched } = this;
    for (let index = 0; index < matched.length; index++) if (matched[index].owner.role === role) return true;
    return false;
  }

  /** Works out what is stored and heard within it, from what it has matched. */
  settle(parent: Frame<Handler>): void {
    this.isWhole = parent.isWhole || this.undecided.length > 0;
    this.stores = parent.stores;
    this.listeners = parent.listeners;
    this.isCovered = parent.isCovered || parent.matched.length > 0 || parent.undecided.length > 0;
    for (let index = 0; index < this.matched.length; index++) {
      const { role, hearsText, builds, keeping } = this.matched[index].owner;
      if (role !== "watch") this.isWhole ||= keeping?.isWhole ?? true;
      else if (builds) this.stores = true;
      else if (hearsText) {
        this.stores = false;
        if (!this.listeners.includes(this)) this.listeners = [...this.listeners, this];
      }
    }
    this.stores ||= this.isWhole;
  }

  private get isRecord(): boolean {
    return this.has("record") || this.has("watch");
  }

  /** The usual case: it is a record, nothing else, and holds nothing that a pattern has matched. */
  private get isLoneRecord(): boolean {
    const { matched } = this;
    return matched.length === 1 && matched[0].owner.role === "record" && !this.hasRecords && !this.isSearched;
  }

  /** The steps by which the ended element is kept. */
  get keptBy(): readonly Step<Handler>[] {
    if (!this.has("keep")) return NONE;
    const isOfRecords = this.isRecord || this.hasRecords;
    const steps = this.matched.filter(({ owner: { keeping } }) => keeping && (keeping.takesRecords || !isOfRecords));
    // What the caller asks for comes before what a field needs.
    return steps.some(({ owner }) => !owner.need) ? steps.filter(({ owner }) => !owner.need) : steps;
  }

  /** Takes the ended element out of its parent's children, unless something still needs it there. Gives whether it went. */
  retire(parent: Frame<Handler>): boolean {
    if (this.isLoneRecord && !parent.stores) {
      parent.hasRecords = true;
      parent.recordLevels |= 1;
      this.node._retire();
      return true;
    }
    const { isRecord, keptBy } = this;
    // A group of records goes with what was kept in it, or a file of many groups would add up.
    const holdsKept = this.isSearched || (this.hasKept && !this.hasRecords && !isRecord);
    parent.isSearched ||= this.isSearched || keptBy.some(({ owner: { need } }) => need?.holdsWay && need.takesRecords);
    parent.hasRecords ||= isRecord || this.hasRecords;
    parent.recordLevels |= (this.recordLevels << 1) | +isRecord;
    parent.hasKept ||= holdsKept || keptBy.some((step) => step.owner.keeping?.holdsWay);
    if (parent.isWhole || (parent.stores && (!isRecord || keptBy.length > 0))) return false;
    const stays = holdsKept || keptBy.some(lasts);
    if (!keptBy.every(lasts)) parent.renew(this, keptBy, stays);
    else if (!stays) this.node._retire();
    return !stays && keptBy.length === 0;
  }

  /** Replaces what `keepLast` held by a child. */
  private renew(child: Frame<Handler>, keptBy: readonly Step<Handler>[], stays: boolean): void {
    let { node } = child;
    if (node._hasMoved) return;
    if (!stays) {
      // A record remembers the one that it replaces. Were it held itself, each would hold all before it.
      if (child.isRecord || child.hasRecords) {
        node._retire();
        node = node.clone();
        this.node._link(node);
      }
      node._earlier = NO_NEWEST;
      node._flags |= REPLACEABLE;
    }
    const before = this.newest;
    this.newest = renewed(before, keptBy, stays ? null : node);
    for (const old of before) if (!this.newest.some(({ node }) => node === old.node)) old.node._retire();
  }
}

export const lasts = (step: Step<unknown>): boolean => !step.owner.keeping?.isNewestOnly;

/** What `keepLast` holds once these steps have matched. `node` is null if it is kept for good anyway. */
export function renewed(newest: Newest<Node>, keptBy: readonly Step<unknown>[], node: Node | null): Newest<Node> {
  const ids = keptBy.filter((step) => !lasts(step)).map((step) => step.id);
  return [...newest.filter(({ id }) => !ids.includes(id)), ...(node ? ids.map((id) => ({ id, node })) : [])];
}

export function including<Handler>(steps: readonly Step<Handler>[], step: Step<Handler>): readonly Step<Handler>[] {
  if (steps.length === 0) return step.alone;
  return steps.includes(step) ? steps : [...steps, step];
}
