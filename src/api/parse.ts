import type { ParseOptions } from "../engine/options/options.js";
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

function handlerAndOptions(
  second: NodeHandler | ParseOptions | null | undefined,
  third: ParseOptions | undefined,
): [NodeHandler | null, ParseOptions | undefined] {
  if (typeof second === "function") return [second, third];
  if (second && third) throw badOption("The second argument must be a function when the third is the options");
  return [null, second ?? third];
}

/**
 * Reads the whole source into memory, and resolves to its root.
 * @example
 * const root = await parse("config.xml");
 */
export function parse(source: Source, options?: ParseOptions): Promise<Node>;
/**
 * Reads the whole source, and resolves to its root.
 * @param onNode Gets each element as it ends. Call `release()` on those that you are done with, and memory stays flat.
 * @example
 * await parse("books.xml", (node) => {
 *   if (node.name !== "book") return;
 *   console.log(node.attr("id"));
 *   node.release();
 * });
 */
export function parse(source: Source, onNode?: NodeHandler | null, options?: ParseOptions): Promise<Node>;
export async function parse(
  source: Source,
  second?: NodeHandler | ParseOptions | null,
  third?: ParseOptions,
): Promise<Node> {
  const [onNode, options] = handlerAndOptions(second, third);
  const pump = new AsyncPump(originOf(source), validateOptions(options), {
    onDocument() {
      if (tree.root && !onNode)
        throw badSource("The source has several documents, and parse gives one root; pass it a handler, or use stream");
    },
  });
  const tree: Tree = new Tree(pump.builder, onNode, pump.settings.signal);
  const growAfter = async (first: PromiseLike<unknown>) => {
    for (let promise: typeof first | null = first; promise; promise = tree.grow()) await pump.unlessAborted(promise);
    return false;
  };
  try {
    await pump.drive(() => {
      const promise = tree.grow();
      return promise !== null && growAfter(promise);
    });
    return tree.root as Node;
  } finally {
    await pump.close();
  }
}

/**
 * `parse` for XML text, bytes or a path, without waiting.
 * @example
 * const order = parseSync('<order id="7"/>');
 */
export function parseSync(source: SyncSource, options?: ParseOptions): Node;
/** `parse` for XML text, bytes or a path, without waiting. `onNode` gets each element as it ends, and cannot be async. */
export function parseSync(source: SyncSource, onNode?: NodeHandler | null, options?: ParseOptions): Node;
export function parseSync(source: SyncSource, second?: NodeHandler | ParseOptions | null, third?: ParseOptions): Node {
  const [onNode, options] = handlerAndOptions(second, third);
  const pump = new SyncPump(originOf(source), validateOptions(options));
  const tree = new Tree(pump.builder, onNode, pump.settings.signal);
  try {
    pump.drive(() => {
      const promise = tree.grow();
      if (!promise) return;
      // The error below is the one to hear; this one's would bring the process down.
      promise.then(null, () => {});
      throw badOption("A handler of parseSync returned a promise, which cannot be waited for; use parse");
    });
    return tree.root as Node;
  } finally {
    pump.close();
  }
}
