import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";

/** Starts the job 20 times, and kills each run at a random moment after `progress` has changed. Gives how many were killed. */
export async function killRepeatedly(args, env, progress) {
  let killed = 0;
  for (const delay of fc.sample(fc.noBias(fc.nat(60)), { seed: 11, numRuns: 20 })) {
    const before = await progress();
    const job = spawn(process.execPath, args, { env, stdio: ["ignore", "ignore", "inherit"] });
    const exited = once(job, "exit");
    while (job.exitCode === null && (await progress()) === before) await setTimeout(5);
    await setTimeout(delay);
    job.kill("SIGKILL");
    if ((await exited)[1] === "SIGKILL") killed++;
  }
  return killed;
}
