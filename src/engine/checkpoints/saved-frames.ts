// The open elements and what is kept in them, to a checkpoint and back.

import { type Counts, stepsFrom } from "../../selector/pattern.js";
import { REPLACEABLE } from "../../tree/branch.js";
import { aroundRoots } from "../../tree/comments-and-pis.js";
import { earlierSiblings } from "../../tree/earlier.js";
import type { Node } from "../../tree/node.js";
import { type Frame, lasts, renewed, type Step } from "../match/frame.js";
import type { Matcher } from "../match/matcher.js";
import type { SavedFrame } from "./format.js";
import { restoredTag, restoreElements, savedElements, savedTag } from "./saved.js";

/** What was kept beside an element when the record had ended, which is the element or inside it. */
function keptBeside(frame: Frame<unknown>, isRecord: boolean): Pick<SavedFrame, "kept" | "newest"> {
  const { node } = frame;
  const parent = frame.parent?.node as Node;
  if (!frame.parent?.parent) return { kept: [] };
  const keptBy = isRecord && !node._hasMoved ? frame.keptBy : [];
  const newest = renewed(node._earlier, keptBy, keptBy.some(lasts) ? null : node);
  const isHeld = (child: Node) => !(child._flags & REPLACEABLE) || newest.some((one) => one.node === child);
  const earlier =
    node._up === parent ? earlierSiblings(node) : parent.children.filter((child) => child._rank < node._rank);
  const kept = [...earlier.filter(isHeld), ...(keptBy.length > 0 || (isRecord && frame.isSearched) ? [node] : [])];
  const indexes = newest.map(({ id, node }) => [id, kept.indexOf(node)] as const).filter(([, index]) => index >= 0);
  return { kept: kept.flatMap(savedElements), ...(indexes.length > 0 && { newest: indexes }) };
}

/** `counts` are for the record's parent and on up. */
export function savedFrames(record: Frame<unknown> | null, counts: readonly (Counts | null)[] | null): SavedFrame[] {
  const frames: SavedFrame[] = [];
  for (let inner = record; inner?.parent; inner = inner.parent) {
    const { node, written, active } = inner.parent;
    const before = aroundRoots.get(node)?.before;
    frames.push({
      ...savedTag(node),
      written,
      steps: active.filter((step) => !step.owner.need).map((step) => step.id),
      counts: [...(counts?.[frames.length] ?? [])],
      ...keptBeside(inner, inner === record),
      ...(before?.length && { before }),
    });
  }
  return frames.reverse();
}

export function restoreFrames<Handler>(frames: readonly SavedFrame[], matcher: Matcher<Handler>): void {
  const known = new Map(matcher.frame.active.flatMap(stepsFrom).map((step) => [step.id, step]));
  for (const [index, saved] of frames.entries()) {
    const steps = saved.steps.map((id) => known.get(id) as Step<Handler>);
    const frame = index === 0 ? matcher.frame : matcher.reenter(restoredTag(saved), saved.written, steps);
    frame.counts = new Map(saved.counts);
    frame.hasRecords = true;
    frame.isSearched = frame.active.some(({ owner: { need } }) => need?.holdsWay && need.takesRecords);
    frame.recordLevels = 1 << (frames.length - 1 - index);
    if (saved.before) aroundRoots.set(frame.node, { before: saved.before, after: [] });
    restoreElements(frame.node, saved.kept);
    const kept = frame.node.children;
    frame.newest = (saved.newest ?? []).map(([id, at]) => ({ id, node: kept[at] }));
    for (const { node } of frame.newest) node._flags |= REPLACEABLE;
  }
}
