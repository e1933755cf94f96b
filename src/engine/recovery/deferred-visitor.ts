// When a record has lost its start tag, its children look like its parent's until its end tag comes. So under recovery
// a visitor's calls wait until a sound record, or enough input, has shown that they stand.

import type { Builder } from "../../tree/builder.js";
import type { Node } from "../../tree/node.js";
import type { Text } from "../../tree/text.js";
import type { Visitor } from "../match/visitor.js";
import { NEARBY } from "./recoverable.js";

export class DeferredVisitor implements Visitor {
  readonly seesOutside: boolean;
  private readonly inner: Visitor;
  private readonly builder: Builder;
  /** Each with an offset inside the markup or text that it is about. */
  private readonly calls: { offset: number; call(): void }[] = [];

  constructor(inner: Visitor, builder: Builder) {
    this.inner = inner;
    this.builder = builder;
    this.seesOutside = inner.seesOutside;
  }

  wantsWhole(node: Node): boolean {
    return this.inner.wantsWhole(node);
  }

  take(): boolean {
    return false;
  }

  enter(node: Node): void {
    this.defer(this.builder.offset, () => this.inner.enter(node));
  }

  text(text: Text, owner: Node): void {
    this.defer(this.builder.offset + 1, () => this.inner.text(text, owner));
  }

  leave(node: Node): void {
    this.defer(this.builder.offset - 1, () => this.inner.leave(node));
    if (this.builder.depth === 0) this.settle();
  }

  whole(node: Node): void {
    this.defer(this.builder.offset - 1, () => this.inner.whole(node));
    if (this.builder.depth === 0) this.settle();
  }

  /** Makes the calls about all before this offset. */
  settle(before = Number.POSITIVE_INFINITY): void {
    const { calls } = this;
    if (calls.length === 0) return;
    for (const { call } of calls.splice(0, calls.findLastIndex(({ offset }) => offset < before) + 1)) call();
  }

  /** Drops the calls about all from this offset on. */
  forget(from: number): void {
    this.calls.length = this.calls.findLastIndex(({ offset }) => offset < from) + 1;
  }

  private defer(offset: number, call: () => void): void {
    if (this.calls[0]?.offset < offset - 1.5 * NEARBY) this.settle(offset - 1.25 * NEARBY);
    this.calls.push({ offset, call });
  }
}
