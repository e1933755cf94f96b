// What it means when the reader of a pipe has gone (EPIPE).

import type { Outlet } from "../write/outlet.js";

/** Whoever reads the records from standard output has had enough, as `head` does. That is no failure. */
export class StandardOutputClosed extends Error {}

/** The outlet, with the error of `explain` in the place of EPIPE. */
export function explainingClosedPipe(outlet: Outlet, explain: () => Promise<Error>): Outlet {
  const rethrow = async (error: NodeJS.ErrnoException) =>
    Promise.reject(error.code === "EPIPE" ? await explain() : error);
  return {
    write: (bytes) => outlet.write(bytes).catch(rethrow),
    commit: () => outlet.commit().catch(rethrow),
    discard: (reason) => outlet.discard(reason),
  };
}
