// Where an element ends that is not well-formed. Tags are matched like brackets: an end tag closes the nearest open
// element of its name, and those that were opened since are unclosed. An unclosed element ends before the next start
// tag of its name that no closed element holds, or else where it was found to be unclosed.
//
//   <r><a>1<b><a/></b><a>2</a></r>
//      └──────────────┘ `</r>` shows that the first `a` is unclosed, and `b` holds the second

import type { Tag } from "./tags.js";

interface OpenElement {
  readonly name: string;
  readonly from: number;
  /** The nearest open element of its name. */
  readonly outer: OpenElement | undefined;
  /** Where it ends if it turns out to be unclosed; 0 while there is no such start tag. */
  next: number;
  /** The elements whose `next` is a child of this one. */
  holdsNextOf: OpenElement[] | null;
}

/** Takes the tags from an element's start tag on, until it knows where that element ends. */
export class Nesting {
  /** Null until it is known. */
  end: number | null = null;
  /** Where each unclosed element ends, by where it begins. */
  readonly unclosed = new Map<number, number>();
  /** Those of them that end where the next of their name begins. */
  readonly followed = new Set<number>();
  private readonly stack: OpenElement[] = [];
  private readonly innermost = new Map<string, OpenElement | undefined>();
  private readonly parent: string | null;
  private readonly indentAt: (offset: number) => number;

  /** `indentAt` gives NaN for a tag that does not begin its line. */
  constructor(parent: string | null, indentAt: (offset: number) => number) {
    this.parent = parent;
    this.indentAt = indentAt;
  }

  readonly isOpen = (name: string): boolean => this.innermost.get(name) !== undefined;

  get depth(): number {
    return this.stack.length;
  }

  /** Whether the element would end before the last tag if it were unclosed. */
  get hasNext(): boolean {
    return this.stack[0]?.next > 0;
  }

  add(tag: Tag): void {
    const outer = this.innermost.get(tag.name);
    if (tag.kind !== "end") this.start(tag, outer);
    else if (outer) this.close(outer, tag.from);
    else if (tag.name === this.parent) this.endParent(tag.from);
    if (this.stack.length === 0) this.end ??= tag.to;
  }

  /** All that is open is unclosed. */
  endParent(offset: number): void {
    this.end = this.stack[0].next || offset;
    this.unwind(null, offset);
  }

  /** No more tags will be looked at. An open element is taken for unclosed if another of its name follows it. */
  endSample(): void {
    for (const element of this.stack) if (element.next) this.noteUnclosed(element, element.next);
  }

  private start({ name, kind, from }: Tag, outer: OpenElement | undefined): void {
    for (let element = outer; element?.next === 0; element = element.outer) {
      // One that is indented further is a child.
      if (this.indentAt(from) > this.indentAt(element.from)) break;
      const parent = this.stack[this.stack.length - 1];
      element.next = from;
      parent.holdsNextOf ??= [];
      parent.holdsNextOf.push(element);
    }
    if (kind === "empty") return;
    const element = { name, from, outer, next: 0, holdsNextOf: null };
    this.stack.push(element);
    this.innermost.set(name, element);
  }

  private close(element: OpenElement, offset: number): void {
    for (const held of [...this.unwind(element, offset), this.pop()])
      for (const outer of held.holdsNextOf ?? []) outer.next = 0;
  }

  /** Ends the elements that are open inside this one, and gives them. */
  private unwind(element: OpenElement | null, offset: number): OpenElement[] {
    const ended: OpenElement[] = [];
    while ((this.stack.at(-1) ?? null) !== element) ended.push(this.pop());
    for (const element of ended) this.noteUnclosed(element, offset);
    return ended;
  }

  private noteUnclosed({ from, next }: OpenElement, offset: number): void {
    this.unclosed.set(from, next || offset);
    if (next) this.followed.add(from);
  }

  private pop(): OpenElement {
    const element = this.stack.pop() as OpenElement;
    if (element.outer) this.innermost.set(element.name, element.outer);
    else this.innermost.delete(element.name);
    return element;
  }
}
