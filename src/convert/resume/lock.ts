import { readFileSync } from "node:fs";
import { readFile, rm, writeFile } from "node:fs/promises";
import { quoted } from "../../util/errors.js";

/** A killed process keeps its id until it is reaped, which a container without an init never does. */
function isZombie(pid: number): boolean {
  try {
    return /^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, "latin1"));
  } catch {
    return false;
  }
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0) && !isZombie(pid);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Takes a lock file, from a dead owner if need be, and gives the function that lets go of it. */
export async function lock(path: string): Promise<() => Promise<void>> {
  const unlock = () => rm(path, { force: true });
  const owner = await readFile(path, "utf8").then(Number, () => null);
  if (owner !== null && isRunning(owner))
    throw new Error(`Process ${owner} is still writing this output; if it is something else, delete ${quoted(path)}`);
  if (owner !== null) await unlock();
  await writeFile(path, String(process.pid), { flag: "wx" });
  return unlock;
}
