// NFA simulation: follows all paths through a program at once. A thread is one such path.

import type { Step } from "./program.js";

export interface Thread {
  readonly step: Step;
  /** The rounds begun in each loop that the step is in. */
  readonly counts: readonly number[];
}

/** The epsilon closure: where threads get without taking a character. Consumes `pending`; reports work to `spend`. */
export function settle(pending: Thread[], spend: (work: number) => void): Thread[] {
  const groups = new Map<number | string, Thread[]>();
  for (let thread = pending.pop(); thread; thread = pending.pop()) {
    const key = groupOf(thread);
    const rivals = groups.get(key) ?? [];
    spend(1 + thread.counts.length + rivals.length);
    if (rivals.some((rival) => covers(rival, thread))) continue;
    groups.set(key, [...rivals.filter((rival) => !covers(thread, rival)), thread]);
    follow(thread, pending);
  }
  const waiting: Thread[] = [];
  for (const group of groups.values())
    for (const thread of group) if (thread.step.kind === "take" || thread.step.kind === "accept") waiting.push(thread);
  return waiting;
}

/** The threads of a group are at one step, and differ only in counts that have reached their minimum. */
function groupOf({ step, counts }: Thread): number | string {
  let key: number | string = step.id;
  for (let loop = 0; loop < counts.length; loop++)
    if (counts[loop] < step.mins[loop]) key = `${key} ${loop}:${counts[loop]}`;
  return key;
}

/**
 * In a group, a thread with no higher counts than another can match all that the other can. Dropping the other keeps
 * nested counts cheap.
 */
const covers = (one: Thread, other: Thread): boolean => one.counts.every((count, loop) => count <= other.counts[loop]);

function follow({ step, counts }: Thread, pending: Thread[]): void {
  if (step.kind === "fork") for (const way of step.ways) pending.push({ step: way, counts });
  else if (step.kind === "enter") pending.push({ step: step.next, counts: [...counts, 0] });
  else if (step.kind === "loop") {
    const outer = counts.slice(0, -1);
    const count = counts[outer.length];
    const begun = step.max === Infinity ? Math.min(count + 1, step.min) : count + 1;
    if (count >= step.min) pending.push({ step: step.next, counts: outer });
    if (count < step.max) pending.push({ step: step.body, counts: [...outer, begun] });
  }
}
