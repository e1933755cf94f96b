import type { Counts, PatternStep } from "../selector/pattern.js";
import type { Node } from "../tree/node.js";

/** What a pattern is for. */
export interface Rule<Handler = unknown> {
  readonly handler: Handler;
  /** A record is handed over whole. A kept element stays in the tree. A watched one is reported tag by tag. */
  readonly role: "record" | "keep" | "watch";
  /** For a watched element: whether its text is reported, and whether its content is built. */
  readonly hearsText?: boolean;
  readonly builds?: boolean;
}

export type Step<Handler> = PatternStep<Rule<Handler>>;

export const NONE: readonly never[] = [];

/** What the matcher knows of an element while it is open. The outermost frame stands for the document. */
export class Frame<Handler> {
  readonly parent: Frame<Handler> | null;
  readonly node: Node;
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
  /** The offset that the size of what is being stored counts from. */
  storedFrom = 0;
  /** The offset of the last tag before it. */
  offsetBefore = 0;

  /** A pattern names it on the way to something else. */
  isOnPath = false;
  /** It is inside a match, or what may be one. */
  isCovered = false;
  hasRecords = false;
  hasKept = false;

  constructor(parent: Frame<Handler> | null, node: Node, written: string) {
    this.written = written;
    this.parent = parent;
    this.node = node;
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
      const { role, hearsText, builds } = this.matched[index].owner;
      if (role !== "watch") this.isWhole = true;
      else if (builds) this.stores = true;
      else if (hearsText) {
        this.stores = false;
        if (!this.listeners.includes(this)) this.listeners = [...this.listeners, this];
      }
    }
    this.stores ||= this.isWhole;
  }

  /** Takes the ended element out of its parent's children, unless something still needs it there. Gives whether it went. */
  retire(parent: Frame<Handler>): boolean {
    const isRecord = this.has("record") || this.has("watch");
    // A group of records goes with what was kept in it, or a file of many groups would add up.
    const isKept = this.has("keep") || (this.hasKept && !this.hasRecords && !isRecord);
    parent.hasRecords ||= isRecord || this.hasRecords;
    parent.hasKept ||= isKept;
    if (parent.isWhole || isKept) return false;
    if (parent.stores && !isRecord) return false;
    this.node.retire();
    return true;
  }
}

export function including<Handler>(steps: readonly Step<Handler>[], step: Step<Handler>): readonly Step<Handler>[] {
  if (steps.length === 0) return step.alone;
  return steps.includes(step) ? steps : [...steps, step];
}
