// The steps that keep elements in the tree, by an option or for a field.

import { cameLate, type Keeping, type Need } from "../../selector/needs.js";
import { compilePattern } from "../../selector/pattern.js";
import { Selector } from "../../selector/selector.js";
import { nearestSibling } from "../../tree/earlier.js";
import { withPosition } from "../../util/errors.js";
import { localNameOf } from "../../util/grammar.js";
import type { Settings } from "../options/settings.js";
import type { Frame, Rule, Step } from "./frame.js";

const FOR_GOOD: Keeping = { isWhole: true, isNewestOnly: false, holdsWay: true, takesRecords: true };

export function keepingSteps<Handler>({ keep, keepLast, scope }: Settings, needs: readonly Need[]): Step<Handler>[] {
  const stepsOf = (selector: Selector, id: number | string, keeping: Keeping, need?: Need) => {
    const rule: Rule<Handler> = { role: "keep", handler: null as Handler, keeping, need };
    return compilePattern(selector, scope.selectorNamespaces, rule, id);
  };
  return [
    ...keep.flatMap((selector, index) => stepsOf(selector, -1 - index, FOR_GOOD)),
    ...keepLast.flatMap((selector, index) => stepsOf(selector, `last${index}`, { ...FOR_GOOD, isNewestOnly: true })),
    ...needs.flatMap((need) =>
      stepsOf(new Selector(need.pattern, { namespaces: need.namespaces ?? undefined }), need.id, need, need),
    ),
  ];
}

function hasEarlierSiblingOfItsName({ node }: Frame<unknown>): boolean {
  const name = localNameOf(node.name);
  let sibling = nearestSibling(node, node._rank, false, name);
  while (sibling && sibling.localName !== name) sibling = nearestSibling(node, sibling._rank, false, name);
  return sibling !== null;
}

/** Warns, once for each field, of an element that comes too late for a record that looked for it. */
export class LateHeaders {
  private readonly warned = new Set<string>();
  private readonly onWarning: Settings["onWarning"];

  constructor(onWarning: Settings["onWarning"]) {
    this.onWarning = onWarning;
  }

  check(ended: Frame<unknown>): void {
    const { node, parent } = ended;
    if (!parent?.hasRecords || !node._up) return;
    for (const {
      owner: { need },
    } of ended.matched) {
      if (!need || this.warned.has(need.field)) continue;
      if (!need.looksAhead && (ended.hasRecords || ended.has("record"))) continue;
      const level = need.up === null ? 0 : need.up - need.down;
      const wasMissed = need.up === null || (level >= 0 && ((parent.recordLevels >> level) & 1) === 1);
      if (!wasMissed || (!need.looksAhead && hasEarlierSiblingOfItsName(ended))) continue;
      this.warned.add(need.field);
      this.onWarning?.(withPosition(cameLate(need, node.name), { ...node.position, path: node.path }));
    }
  }
}
