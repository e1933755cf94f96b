// Implicitly kept elements ("needs"): the elements outside a record that its mapping's fields look at.

import { fieldName, quoted, XmlError } from "../util/errors.js";
import { localNameOf } from "../util/grammar.js";
import { hinted } from "../util/hints.js";
import { type Descent, type Probe, type Reach, reachesOf } from "./reach.js";
import type { Selector } from "./selector.js";
import { expressionsIn } from "./syntax.js";

/** How the matches of a pattern are kept. */
export interface Keeping {
  /** Keeps the element's whole content, and not just its tag. */
  readonly isWhole: boolean;
  readonly isNewestOnly: boolean;
  /** The elements on the way to it stay too. */
  readonly holdsWay: boolean;
  /** It stays even if it is a record, or has held some. */
  readonly takesRecords: boolean;
}

/** As JSON, so that it can be sent to workers. */
export interface Need extends Keeping {
  /** A unique key, which checkpoints store too. */
  readonly id: string;
  readonly pattern: string;
  readonly namespaces: Record<string, string> | null;
  readonly field: string;
  /**
   * The levels from the record up to the common ancestor, and from there down to the kept element, where they are
   * fixed.
   */
  readonly up: number | null;
  readonly down: number;
  readonly looksAhead: boolean;
}

const anyPrefix = (name: string): string => (name.endsWith("*") ? "*" : `*:${localNameOf(name)}`);

/** A pattern for the ancestor, as narrow as the record's own pattern makes it. */
function ancestorPattern({ syntax }: Selector, up: Reach["up"]): string {
  if (typeof up !== "number") return up ?? "";
  if (syntax.type !== "path" || syntax.steps.length <= up) return "*";
  const names = syntax.steps.flatMap((step) => (step.type === "axis" && step.axis === "child" && step.test) || []);
  if (names.length < syntax.steps.length) return "*";
  return (syntax.isAbsolute ? "/" : "") + names.slice(0, -up).map(anyPrefix).join("/");
}

const spelled = (down: readonly Descent[]): string =>
  down.map(({ name, isAnyDepth }) => (isAnyDepth ? "//" : "/") + name).join("");

/** One for each element on the way down. */
function needsOfReach(record: Selector, { up, down, isWhole, probe }: Reach): Need[] {
  const namespaces = probe.selector.namespaces && Object.fromEntries(probe.selector.namespaces);
  return down.map((step, index) => {
    const pattern = ancestorPattern(record, up) + spelled(down.slice(0, index + 1));
    const how = { isWhole: isWhole && index === down.length - 1, isNewestOnly: step.isNewest };
    return {
      ...how,
      holdsWay: step.isAnyDepth,
      // From the top, as in `/feed/item/@id`, the way mostly leads back to the record itself.
      takesRecords: up !== null || step.looksBack,
      looksAhead: step.looksAhead,
      id: JSON.stringify([
        pattern,
        namespaces,
        +how.isWhole,
        +how.isNewestOnly,
        ...(step.looksAhead || (up === null && step.looksBack) ? [+step.looksBack] : []),
      ]),
      pattern,
      namespaces,
      field: probe.key,
      up: typeof up === "number" ? up : null,
      down: index + 1,
    };
  });
}

/** The local names that a pattern's matches may have, `*` for any. */
export const lastNamesOf = ({ syntax }: Selector): string[] =>
  [...expressionsIn(syntax)].flatMap((path) => {
    const last = path.type === "path" ? path.steps.at(-1) : null;
    return last?.type === "axis" && last.axis !== "attribute" && last.test ? [localNameOf(last.test)] : [];
  });

/** Where `keep` or `keepLast` has the bare name of an element on a field's way, nothing more is needed. */
export function needsOf(
  readers: readonly { readonly pattern: Selector; readonly probes?: readonly Probe[] }[],
  kept: readonly Selector[],
  onWarning: ((warning: XmlError) => void) | null,
): Need[] {
  const named = new Set(kept.flatMap(({ text }) => text.split("|").map((name) => name.trim())));
  const needs = readers.flatMap(({ pattern, probes = [] }) =>
    reachesOf(probes).flatMap((reach) => {
      if (reach.down.length === 0 && reach.isWhole) onWarning?.(ancestorText(reach.probe.key));
      return reach.down.some(({ name }) => named.has(name)) ? [] : needsOfReach(pattern, reach);
    }),
  );
  return [...new Map(needs.map((need) => [need.id, need])).values()];
}

const ancestorText = (field: string): XmlError =>
  new XmlError(
    "ERR_XML_MAPPING",
    hinted`The field ${fieldName(field)} reads the text or comments of an ancestor, which are not kept; make that ancestor the record`,
  );

export const cameLate = ({ field }: Need, name: string): XmlError =>
  new XmlError(
    "ERR_XML_MAPPING",
    hinted`The field ${fieldName(field)} looks for ${quoted(name)}, but it comes only after a record, which did not see it; make their parent the record`,
  );
