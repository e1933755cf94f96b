// What kind of thing a job's target or rejects are.

import type { Destination } from "../output/destination.js";
import { standardStreamAt } from "../output/node.js";
import type { Outlet } from "../output/outlet.js";
import { targetOf } from "../output/replace.js";
import { quotedName } from "../util/errors.js";
import { pathOfUrl } from "../util/runtime/node.js";
import { isUrl } from "../util/runtime/realms.js";

/** The name whose suffix tells the format. A file's write stream has one too. */
export function nameOfDestination(destination: Destination | undefined): string | undefined {
  const name = typeof destination === "string" ? destination : Object(destination).path;
  return isUrl(destination) ? destination.pathname : typeof name === "string" ? name : undefined;
}

/** The file that it replaces. A stream replaces none. */
export function pathOf(destination: Destination | undefined): string | undefined {
  if (isUrl(destination)) return pathOfUrl(new URL(destination.href));
  return "on" in Object(destination) ? undefined : nameOfDestination(destination);
}

export const isStandardOutput = (destination: Destination | undefined): boolean =>
  "_isStdio" in Object(destination) && destination === process.stdout;

export const isTerminal = (destination: Destination): boolean => Object(destination).isTTY === true;

async function leadsToStandardOutput(destination: Destination): Promise<boolean> {
  const path = pathOf(destination);
  return path ? standardStreamAt((await targetOf(path)).path) === process.stdout : isStandardOutput(destination);
}

/**
 * Names the pipe in the error of a reader that has gone (EPIPE), and gives it a `path`. The pipe that takes the rows
 * from standard output keeps the system's error, since its reader may just have had enough, as `head` has.
 */
export function namingClosedPipe(outlet: Outlet, destination: Destination, target: Destination): Outlet {
  const path = pathOf(destination);
  if (path === undefined) return outlet;
  const rethrow = async (cause: NodeJS.ErrnoException): Promise<never> => {
    if (cause.code !== "EPIPE") throw cause;
    if ((await leadsToStandardOutput(destination)) && (await leadsToStandardOutput(target))) throw cause;
    const message = `The pipe ${quotedName(path)} was closed before all was written to it (EPIPE)`;
    throw Object.assign(new Error(message, { cause }), { code: "EPIPE", path });
  };
  return {
    write: (bytes) => outlet.write(bytes).catch(rethrow),
    commit: () => outlet.commit().catch(rethrow),
    discard: (reason) => outlet.discard(reason),
  };
}
