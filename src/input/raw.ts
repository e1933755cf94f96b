import type { Stamp } from "./stamps.js";

export type { Stamp };

/** A document of this size or less is read in one piece. */
export const SMALL_BYTES: number = 64 * 1024;

/** A source once it is open: its chunks as they come, and what is known of them. */
export interface Raw {
  /** Strings or bytes. Each may be overwritten when the next is asked for. */
  readonly chunks: AsyncIterable<unknown> | Iterable<unknown>;
  /** In bytes. */
  readonly size: number | null;
  readonly stamp?: Stamp | null;
  /** The stamp that the source has in this content encoding. */
  readonly stampIn?: (encoding: string) => Promise<Stamp>;
  /** Returns up `chunks` for those from this byte on. */
  readonly seek?: ((offset: number) => Promise<AsyncIterable<Uint8Array>>) | null;
  /** False when a server has not said that it does, so that `seek` may have to read past. */
  readonly takesRanges?: boolean;
  /** Null unless it came by HTTP. */
  readonly contentType?: string | null;
  /** An HTTP content encoding that is still to be undone. */
  readonly contentEncoding?: string | null;
}

/** The resources that one read has opened. They are closed directly, since a waiting generator cannot be stopped. */
export class Resources {
  isClosed = false;
  private readonly closers = new Set<() => unknown>();

  /** Registers a resource. Returns a function that closes it early. */
  add(close: () => unknown): () => Promise<void> {
    const closeOnce = async () => {
      try {
        if (this.closers.delete(closeOnce)) await close();
      } catch {
        // All that was wanted has been read, or another error is already on its way.
      }
    };
    this.closers.add(closeOnce);
    if (this.isClosed) void closeOnce();
    return closeOnce;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.closers].map((close) => close()));
  }
}
