import type { Options } from "../engine/options/options.js";
import { validateOptions } from "../engine/options/settings.js";
import { AsyncPump } from "../engine/pump/async-pump.js";
import { SyncPump } from "../engine/pump/sync-pump.js";
import { badSource, originOf, type Source, type SyncSource } from "../input/source.js";
import { type Builder, END, NO_TAG } from "../tree/builder.js";
import type { Node } from "../tree/node.js";
import { badOption } from "../util/errors.js";

/** Gets each element as it ends. A promise that it returns is awaited before reading goes on. */
export type NodeHandler = (node: Node) => unknown;

export const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";

/** Builds every element, and hands each to the handler. */
class Tree {
  root: Node | null = null;
  private readonly builder: Builder;
  private readonly onNode: NodeHandler | null;
  private readonly signal: AbortSignal | null;

  constructor(builder: Builder, onNode: NodeHandler | null, signal: AbortSignal | null) {
    this.builder = builder;
    this.onNode = onNode;
    this.signal = signal;
  }

  /** Goes on to the tape's end, or to a handler's promise, which it gives. */
  grow(): PromiseLike<unknown> | null {
    const { builder, onNode, signal } = this;
    while (true) {
      const node = builder.nextEnded() ?? this.takeTag();
      if (node === NO_TAG) return null;
      if (!node) continue;
      if (!builder.current) this.root = node;
      if (!onNode) continue;
      signal?.throwIfAborted();
      const result = onNode(node);
      if (isPromise(result)) return result;
    }
  }

  /** Takes any one tag, and gives the element that has ended, if one has. */
  private takeTag(): Node | null | typeof NO_TAG {
    const { builder } = this;
    const kind = builder.advance(true);
    if (kind === NO_TAG) return NO_TAG;
    if (kind === END) return builder.close();
    // With no handler to see them, a small document's elements can wait in a pack until they are asked for.
    const root = this.onNode || builder.current ? null : builder.pack();
    if (!root) builder.open();
    return root;
  }
}

function sorted(
  second: NodeHandler | Options | null | undefined,
  third: Options | undefined,
): [NodeHandler | null, Options | undefined] {
  if (typeof second === "function") return [second, third];
  if (second && third) throw badOption("The second argument must be a function when the third is the options");
  return [null, second ?? third];
}

/** Reads the whole source, calls `onNode` as each element ends, and resolves to the root. */
export function parse(source: Source, options?: Options): Promise<Node>;
export function parse(source: Source, onNode?: NodeHandler | null, options?: Options): Promise<Node>;
export async function parse(source: Source, second?: NodeHandler | Options | null, third?: Options): Promise<Node> {
  const [onNode, options] = sorted(second, third);
  const pump = new AsyncPump(originOf(source), validateOptions(options));
  const tree = new Tree(pump.builder, onNode, pump.settings.signal);
  pump.builder.onDocument = () => {
    if (tree.root && !onNode)
      throw badSource("The source has several documents, and parse gives one root; pass it a handler, or use stream");
  };
  try {
    do {
      for (let promise = tree.grow(); promise; promise = tree.grow()) await pump.unlessAborted(promise);
    } while (pump.turn() || (await pump.fill()));
    return tree.root as Node;
  } finally {
    await pump.close();
  }
}

/** `parse` for XML text, bytes or a path, without waiting. */
export function parseSync(source: SyncSource, options?: Options): Node;
export function parseSync(source: SyncSource, onNode?: NodeHandler | null, options?: Options): Node;
export function parseSync(source: SyncSource, second?: NodeHandler | Options | null, third?: Options): Node {
  const [onNode, options] = sorted(second, third);
  const pump = new SyncPump(originOf(source), validateOptions(options));
  const tree = new Tree(pump.builder, onNode, pump.settings.signal);
  try {
    while (pump.turn() || pump.fill()) {
      const promise = tree.grow();
      if (!promise) continue;
      // The error below is the one to hear; this one's would bring the process down.
      promise.then(null, () => {});
      throw badOption("A handler of parseSync returned a promise, which cannot be waited for; use parse");
    }
    return tree.root as Node;
  } finally {
    pump.close();
  }
}
