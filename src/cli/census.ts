// The count of a document's paths, in bounded memory.

import { isBlank } from "../base/grammar.js";
import { ownSlice } from "../base/strings.js";
import type { Builder } from "../tree/builder.js";
import type { Node } from "../tree/node.js";
import type { Surveyor } from "./survey.js";

const MOST_PATHS = 2000;
const MOST_CHILDREN = 100;
const MOST_ATTRIBUTES = 40;
const DEEPEST = 32;
export const SAMPLE_LENGTH = 32;

/** Stands for all the names that there was no room for. */
export const OTHERS = "…";

export interface AttributeCount {
  count: number;
  readonly sample: string;
}

export class PathCount {
  readonly name: string;
  readonly parent: PathCount | null;
  readonly children = new Map<string, PathCount>();
  readonly attributes = new Map<string, AttributeCount>();
  count = 0;
  /** Some parent has more than one. */
  repeats = false;
  sample = "";
  /** The parent's count when one was last seen. */
  lastParent = 0;
  /** Some element has both words and children. */
  isProse = false;
  /** Its own count when one last had words, and a child. */
  lastWithText = 0;
  lastWithChild = 0;

  constructor(name: string, parent: PathCount | null) {
    this.name = name;
    this.parent = parent;
  }

  /** The elements on this path and below it. */
  get weight(): number {
    return [...this.children.values()].reduce((sum, child) => sum + child.weight, this.count);
  }
}

function sampleOf(text: string): string {
  const words = text
    .trimStart()
    .slice(0, SAMPLE_LENGTH * 4)
    .replace(/\s+/g, " ")
    .trimEnd();
  return ownSlice(words, 0, words.length);
}

export class Census implements Surveyor {
  readonly top = new PathCount("", null);
  private at = this.top;
  private depth = 0;
  /** How far we are inside an element that counts as one of the others. */
  private uncounted = 0;
  private paths = 0;
  private source: string | null = null;

  /** The top counts the documents. */
  constructor() {
    this.top.count = 1;
  }

  start(node: Node): void {
    const { name, attributeList } = node;
    const { at } = this;
    if (at === this.top) this.meet(node.source);
    if (at.name === OTHERS) {
      this.uncounted++;
      return;
    }
    const path = at.children.get(name) ?? this.add(name);
    at.lastWithChild = at.count;
    at.isProse ||= at.lastWithText === at.count;
    path.count++;
    path.repeats ||= path.lastParent === at.count;
    path.lastParent = at.count;
    for (let index = 0; index < attributeList.length && path.name !== OTHERS; index += 2) {
      const key =
        path.attributes.has(attributeList[index]) || path.attributes.size < MOST_ATTRIBUTES
          ? attributeList[index]
          : OTHERS;
      const known = path.attributes.get(key);
      if (known) known.count++;
      else path.attributes.set(key, { count: 1, sample: key === OTHERS ? "" : sampleOf(attributeList[index + 1]) });
    }
    this.at = path;
    this.depth++;
  }

  text(builder: Builder, isLast: boolean): void {
    const { at } = this;
    const followsChild = at.lastWithChild === at.count;
    if (at.name === OTHERS || (at.sample !== "" && isLast && !followsChild)) return;
    const text = builder.passedText;
    if (isBlank(text)) return;
    at.sample ||= sampleOf(text);
    at.lastWithText = at.count;
    at.isProse ||= followsChild;
  }

  end(): void {
    if (this.uncounted > 0) this.uncounted--;
    else {
      this.at = this.at.parent as PathCount;
      this.depth--;
    }
  }

  private meet(source: string | null): void {
    if (this.source !== null && source !== this.source) this.top.count++;
    this.source = source;
  }

  private add(name: string): PathCount {
    const { at } = this;
    const hasRoom = this.paths < MOST_PATHS && at.children.size < MOST_CHILDREN && this.depth < DEEPEST;
    const key = hasRoom ? name : OTHERS;
    if (hasRoom) this.paths++;
    const path = at.children.get(key) ?? new PathCount(key, at);
    at.children.set(key, path);
    return path;
  }
}
