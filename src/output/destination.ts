import { badOption } from "../util/errors.js";
import { toUtf8 } from "../util/runtime/node.js";
import { isUrl } from "../util/runtime/realms.js";
import { flattened } from "../util/strings.js";
import { joinBytes } from "../util/utf8.js";
import { fileOutlet } from "./node.js";
import type { Outlet } from "./outlet.js";
import { type NodeWritable, nodeOutlet, webOutlet } from "./stream-outlets.js";

/** Where output goes: a path, a Node stream or a web stream. A file appears only once it is complete. */
export type Destination = string | URL | { readonly path: string } | NodeWritable | WritableStream<Uint8Array>;

/** Options for writing to a stream. */
export interface DestinationOptions {
  /**
   * Whether the stream is ended when all is written, and destroyed on failure. True unless set. Standard output is
   * never ended.
   */
  end?: boolean | undefined;
}

const BUFFERED = 64 * 1024;

export function openerOf(
  destination: Destination,
  { end: mayEnd = true }: DestinationOptions,
): () => Outlet | Promise<Outlet> {
  if (typeof destination === "string") return () => fileOutlet(destination);
  if (isUrl(destination)) return () => fileOutlet(new URL(destination.href));
  const kind = Object(destination);
  if ("getWriter" in kind) return () => webOutlet(kind, mayEnd);
  if ("write" in kind && "on" in kind) {
    // At once, since it may fail before the first write.
    const outlet = nodeOutlet(kind, mayEnd);
    return () => outlet;
  }
  if (typeof kind.path === "string") return () => fileOutlet(kind.path);
  throw badOption("A destination must be a path, a file URL, or a Node or web stream");
}

/** Gathers small writes, and passes them on in order. After a failure, every call fails. */
export class Output {
  private readonly open: () => Outlet | Promise<Outlet>;
  private outlet: Outlet | Promise<Outlet> | null = null;
  private parts: Uint8Array[] = [];
  private text = "";
  private length = 0;
  private queue: Promise<void> = Promise.resolve();
  private isOver = false;

  constructor(open: () => Outlet | Promise<Outlet>) {
    this.open = open;
  }

  /** Bytes are kept, so they must not change. */
  add(part: string | Uint8Array): void {
    this.length += part.length;
    if (typeof part === "string") this.text += flattened(part);
    else this.gathered().push(part);
  }

  get isFull(): boolean {
    return this.length >= BUFFERED;
  }

  /** Resolves when the destination can take more. */
  ready(): Promise<void> {
    return this.isFull ? this.flush() : this.queue;
  }

  flush(): Promise<void> {
    const parts = this.gathered();
    const bytes = parts.length === 1 ? parts[0] : joinBytes(parts);
    this.parts = [];
    this.length = 0;
    return this.enqueue((outlet) => outlet.write(bytes));
  }

  /** Starts a write, and settles when the one before it is done, so that the caller can work meanwhile. */
  flushAhead(): Promise<void> {
    const { queue } = this;
    void this.flush();
    return queue;
  }

  commit(): Promise<void> {
    void this.flush();
    return this.enqueue(async (outlet) => {
      await outlet.commit();
      this.isOver = true;
    });
  }

  async discard(reason: unknown): Promise<void> {
    if (this.isOver) return;
    this.isOver = true;
    this.queue = Promise.reject(reason);
    this.queue.catch(() => {});
    try {
      await (await this.opened()).discard(reason);
    } catch {
      // The caller should get `reason`, not an error from discarding.
    }
  }

  private gathered(): Uint8Array[] {
    if (this.text !== "") this.parts.push(toUtf8(this.text));
    this.text = "";
    return this.parts;
  }

  private enqueue(step: (outlet: Outlet) => Promise<void>): Promise<void> {
    this.queue = this.queue.then(async () => {
      try {
        if (!this.isOver) await step(await this.opened());
      } catch (error) {
        await this.discard(error);
        throw error;
      }
    });
    // A caller who awaits only the end gets the error there.
    this.queue.catch(() => {});
    return this.queue;
  }

  private opened(): Outlet | Promise<Outlet> {
    this.outlet ??= this.open();
    return this.outlet;
  }
}
