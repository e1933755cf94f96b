import { isError } from "../util/runtime/realms.js";
import type { Outlet } from "./outlet.js";

/** The part of Node's `Writable` that a destination needs. */
export interface NodeWritable {
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
  end(done: (error?: Error | null) => void): unknown;
  on(event: "error" | "close", listener: (error?: Error) => void): unknown;
  off(event: "error" | "close", listener: (error?: Error) => void): unknown;
  destroy?(): unknown;
}

export function nodeOutlet(stream: NodeWritable, mayEnd: boolean): Outlet {
  const { process } = globalThis as { process?: { stdout: unknown; stderr: unknown } };
  const ends = mayEnd && !("_isStdio" in stream && (stream === process?.stdout || stream === process?.stderr));
  let failure: Error | null = null;
  let interrupt: (error: Error) => void = () => {};
  /** A write that is under way or has failed may yet emit an error, which must have a listener. */
  let mayEmit = false;
  let isOver = false;
  const releaseIfDone = () => {
    if (!isOver || mayEmit) return;
    stream.off("error", onFailure);
    stream.off("close", onFailure);
  };
  // A stream that is destroyed may never call back.
  const onFailure = (error?: Error) => {
    failure ??= isError(error) ? error : new Error("The destination was closed before all was written");
    interrupt(failure);
    mayEmit = false;
    releaseIfDone();
  };
  stream.on("error", onFailure);
  stream.on("close", onFailure);

  const step = (start: (done: (error?: Error | null) => void) => void) =>
    new Promise<void>((resolve, reject) => {
      interrupt = reject;
      if (failure) return reject(failure);
      mayEmit = true;
      start((error) => {
        if (error) return reject(error);
        mayEmit = false;
        releaseIfDone();
        resolve();
      });
    });

  return {
    write: (bytes) => step((done) => stream.write(bytes, done)),
    async commit() {
      await step((done) => (ends ? stream.end(done) : done()));
      isOver = true;
      releaseIfDone();
    },
    async discard() {
      // The listeners stay on a stream that we destroy, since that may emit an error too.
      if (ends) return void stream.destroy?.();
      isOver = true;
      releaseIfDone();
    },
  };
}

export function webOutlet(stream: WritableStream<Uint8Array>, mayEnd: boolean): Outlet {
  const writer = stream.getWriter();
  return {
    write: (bytes) => writer.write(bytes),
    commit: async () => (mayEnd ? writer.close() : writer.releaseLock()),
    // Aborting waits for a write that is under way, which may never end.
    discard: async (reason) => (mayEnd ? void writer.abort(reason).catch(() => {}) : writer.releaseLock()),
  };
}
