// What `rewrite` loads on demand.

import { errorAt } from "../engine/match/matcher.js";
import type { Node } from "../tree/node.js";
import { badOption } from "../util/errors.js";
import type { Backlog } from "./backlog.js";
import type { Output } from "./destination.js";
import { LESS_THAN, Originals, offsetOf } from "./original.js";
import type { Snapshot } from "./snapshot.js";
import { retagged, spliced } from "./splice.js";

export { KeptWatch } from "./kept.js";
export { Snapshot } from "./snapshot.js";

export function replace(
  snapshot: Snapshot,
  record: Node,
  end: number,
  backlog: Backlog,
  output: Output,
  mayDropRoots: boolean,
): void {
  const { successors, copy } = snapshot;
  if (successors.length === 0 && snapshot.isRoot && !mayDropRoots)
    throw badOption("An edit released the root element, which a document cannot be without");
  const staysAlone = successors.length === 1 && successors[0] === record;
  if (staysAlone && snapshot.isUnchanged) return;
  const offset = offsetOf(copy);
  backlog.copy(offset);
  if (end <= offset || backlog.nextByte !== LESS_THAN)
    throw errorAt(record, badOption("This element comes from an entity, so it cannot be edited in place"));
  if (staysAlone && record._isContentUntouched && record.name === copy.name && !record._hasMoved) {
    // Its content and end tag stay in the backlog, to be copied with what follows.
    output.add(retagged(record, copy, backlog.takeTag()));
    return;
  }
  const bytes = backlog.take(end);
  // With the record gone, a "]]" before it could meet a ">" after it, or a repaired "&" or "<" a name.
  if (successors.length === 0 && "]&<".includes(String.fromCharCode(backlog.lastByte))) output.add("<!---->");
  if (successors.length === 0) return;
  const originals = new Originals(copy, bytes);
  for (const node of successors) {
    output.add(spliced(node, copy._scope, originals));
    if (node !== record || record._hasMoved) node._unlist();
  }
}
