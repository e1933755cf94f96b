// Which elements outside its record a field looks at, so that they can be kept for it.

import { lastFewOf, lastPositionOf } from "./compile.js";
import { FUNCTIONS } from "./functions.js";
import type { Selector } from "./selector.js";
import { type AxisStep, type Expression, isAnyDepth, isPositional, leadsToStrings } from "./syntax.js";

/** A field, as far as its reach goes. */
export interface Probe {
  readonly key: string;
  readonly selector: Selector;
  /** The fields that are read from each match; null when its text is. */
  readonly inner: readonly Probe[] | null;
}

/** A step down, outside the record. */
export interface Descent {
  readonly name: string;
  readonly isAnyDepth: boolean;
  /** Of those in one parent, only the last so far is looked at. */
  readonly isNewest: boolean;
  /** The answer depends on all earlier ones, those with records in them too. */
  readonly looksBack: boolean;
  readonly looksAhead: boolean;
}

/** An element outside the record: up to an ancestor, and down again. */
export interface Outside {
  /** How many levels, or the name test of an ancestor at any level, or null for the document. */
  readonly up: number | string | null;
  readonly down: readonly Descent[];
}

export interface Reach extends Outside {
  readonly probe: Probe;
  /** Its text is read, and not just its tag. */
  readonly isWhole: boolean;
  /** The name test of the attribute that is read, if one is. */
  readonly attribute?: string | undefined;
  /** Of its content, only the text between its children is read. */
  readonly isOwnText?: boolean;
}

/** An element outside the record, or its least depth inside. */
type Spot = Outside | number;

function parentOf(spot: Spot): Spot {
  if (typeof spot === "number") return spot > 0 ? spot - 1 : { up: 1, down: [] };
  const { up, down } = spot;
  if (down.length === 0) return { up: typeof up === "number" ? up + 1 : up && "*", down };
  const wasAnyDepth = down[down.length - 1].isAnyDepth;
  return wasAnyDepth ? { up: "*", down: [] } : { up, down: down.slice(0, -1) };
}

function childOf(spot: Spot, { axis, test, predicates }: AxisStep, isAnyDepth: boolean): Spot {
  if (typeof spot === "number") return spot + 1;
  const [first] = predicates;
  const looksAhead = axis.startsWith("following");
  const isBackwards = axis.startsWith("preceding");
  const isNewest = looksAhead || (first !== undefined && (isBackwards ? lastPositionOf : lastFewOf)(first) === 1);
  const looksBack = isBackwards || predicates.some(isPositional);
  return { up: spot.up, down: [...spot.down, { name: test ?? "*", isAnyDepth, isNewest, looksBack, looksAhead }] };
}

function moved(spot: Spot, step: AxisStep, skipsLevels: boolean): Spot[] {
  const { axis, test } = step;
  if (axis === "self") return [spot];
  if (axis === "parent") return [parentOf(spot)];
  if (axis.startsWith("ancestor")) return [{ up: test ?? "*", down: [] }];
  if (axis.endsWith("sibling")) return [childOf(parentOf(spot), step, false)];
  if (axis === "following" || axis === "preceding") return [childOf({ up: null, down: [] }, step, true)];
  if (axis === "descendant-or-self") return [spot, childOf(spot, step, true)];
  return [childOf(spot, step, skipsLevels || axis === "descendant")];
}

const distinct = (spots: Spot[]): Spot[] => [...new Map(spots.map((spot) => [JSON.stringify(spot), spot])).values()];

export function reachesOf(probes: readonly Probe[], start: Spot[] = [0]): Reach[] {
  return probes.flatMap((probe) => {
    const reaches: Reach[] = [];
    const note = (spots: Spot[], isWhole: boolean, part?: Pick<Reach, "attribute" | "isOwnText">) => {
      for (const spot of spots) if (typeof spot !== "number") reaches.push({ ...spot, probe, isWhole, ...part });
    };

    function along(path: Expression & { type: "path" }, from: Spot[]): Spot[] {
      let spots = path.isAbsolute ? [{ up: null, down: [] }] : from;
      for (const [index, step] of path.steps.entries()) {
        const next = path.steps[index + 1];
        if (isAnyDepth(step) && next?.type === "axis" && next.axis === "child") continue;
        if (step.type === "group") spots = visit(step.inner, spots, false);
        else if (leadsToStrings(step.axis)) {
          if (step.axis === "attribute") note(spots, false, { attribute: step.test ?? "*" });
          else note(spots, true, { isOwnText: true });
          spots = next ? spots.map((spot) => childOf(spot, { ...step, test: null }, false)) : [];
        } else {
          if (step.axis !== "child") note(spots, false);
          const skipsLevels = index > 0 && isAnyDepth(path.steps[index - 1]);
          spots = distinct(spots.flatMap((spot) => moved(spot, step, skipsLevels)));
        }
        for (const predicate of step.predicates) visit(predicate, spots, false);
      }
      return spots;
    }

    function visit(expression: Expression, from: Spot[], readsText: boolean): Spot[] {
      if (expression.type === "union")
        return distinct(expression.operands.flatMap((operand) => visit(operand, from, readsText)));
      if (expression.type === "path") {
        const spots = along(expression, from);
        note(spots, readsText);
        return spots;
      }
      const signature = expression.type === "call" ? FUNCTIONS.get(expression.name) : null;
      const isLogical = expression.type === "chain" && ["and", "or"].includes(expression.operators[0]);
      const readsOperands = !isLogical && !signature?.ignoresText;
      if (!("operands" in expression)) return [];
      if (signature?.most === 1 && expression.operands.length === 0) note(from, readsOperands);
      for (const operand of expression.operands) visit(operand, from, readsOperands);
      return [];
    }

    const ends = visit(probe.selector.syntax, start, probe.inner === null);
    return [...reaches, ...reachesOf(probe.inner ?? [], ends)];
  });
}
