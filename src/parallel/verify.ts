// Whether reading on from a guessed place was reading on from the true one, and where that has truly led.

import { MIN_MARKUP_COST } from "../backends/prolog/amplification.js";
import { REFERENCE } from "../backends/prolog/references.js";
import { type Checkpoint, type SavedTag, sealed } from "../engine/checkpoints/format.js";
import { staysInside } from "../selector/downward.js";
import type { Selector } from "../selector/selector.js";
import { type Expression, expressionsIn } from "../selector/syntax.js";
import type { Position } from "../util/position.js";

/** What a reading sees of an ancestor's attribute. */
export type Sight = (name: string, value: string) => string[];

const INHERITED = /^xmlns(:|$)|^xml:(space|lang)$/;

export const SEES_ALL: Sight = (name, value) => [name, value];
export const SEES_NAMES: Sight = (name, value) => (INHERITED.test(name) ? [name, value] : [name]);
const SEES_INHERITED: Sight = (name, value) => (INHERITED.test(name) ? [name, value] : []);

export const predicatesOf = ({ syntax }: Selector): Expression[] =>
  [...expressionsIn(syntax)].flatMap((path) =>
    path.type === "path" ? path.steps.flatMap((step) => step.predicates) : [],
  );

export const sightOfPatterns = (patterns: readonly Selector[]): Sight =>
  patterns.flatMap(predicatesOf).every(staysInside) ? SEES_INHERITED : SEES_ALL;

/** All that reading on depends on, but for the numbers of lines and columns. */
function essenceOf(
  { position, frames, source: _source, checksum: _checksum, ...rest }: Checkpoint,
  sight: Sight,
): string {
  const seen = frames.map(({ attributes, position: _position, ...frame }) => [
    frame,
    attributes.flatMap((name, index) => (index % 2 === 0 ? sight(name, attributes[index + 1]) : [])),
  ]);
  return JSON.stringify([position.offset, seen, rest]);
}

export const readAlike = (actual: Checkpoint, guessed: Checkpoint, sight: Sight): boolean =>
  essenceOf(actual, sight) === essenceOf(guessed, sight);

/** Gives the true place for that of a guessed ancestor, or of something that was met after the guess. */
export type Shift = (place: Position) => Position;

/** The true ancestors, by the offsets of the guessed ones. */
const ancestorsOf = (actual: Checkpoint, guessed: Checkpoint): Map<number, SavedTag> =>
  new Map(guessed.frames.flatMap(({ position }, depth) => (position ? [[position.offset, actual.frames[depth]]] : [])));

export function shiftOf(actual: Checkpoint, guessed: Checkpoint): Shift {
  const ancestors = ancestorsOf(actual, guessed);
  const [from, to] = [guessed.position, actual.position];
  return ({ offset, line, column }) => {
    if (offset < from.offset) return ancestors.get(offset)?.position ?? { offset, line, column };
    return {
      offset,
      line: line - from.line + to.line,
      column: line === from.line ? column - from.column + to.column : column,
    };
  };
}

/** The place to which `actual` leads, where `guessed` reads alike and has led to `end`. */
export function trueEnd(actual: Checkpoint, guessed: Checkpoint, end: Checkpoint): Checkpoint {
  const shift = shiftOf(actual, guessed);
  const ancestors = ancestorsOf(actual, guessed);
  // A guessed ancestor may still be open, or have ended and be kept.
  const mended = <Tag extends SavedTag>(tag: Tag): Tag => {
    if (!tag.position) return tag;
    const { attributes } = ancestors.get(tag.position.offset) ?? tag;
    return { ...tag, attributes, position: shift(tag.position) };
  };
  const frames = end.frames.map((frame) => ({ ...mended(frame), kept: frame.kept.map(mended) }));
  return sealed({ ...end, position: shift(end.position), frames });
}

/** Whether its entities or defaults could expand past the limit, which holds for a whole document and not for a range. */
export function mayAmplify({ dtd }: Checkpoint, times: number): boolean {
  if (!dtd) return false;
  const names = new Set(dtd.entities.map(([name]) => name));
  const isLarge = (name: string, text: string) =>
    [...text.matchAll(REFERENCE)].some(([, , inner]) => names.has(inner)) ||
    Math.max(text.length, MIN_MARKUP_COST) > `&${name};`.length * times;
  const defaults = new Map<string, number>();
  for (const [element, name, , fallback] of dtd.attributes)
    if (fallback !== null) defaults.set(element, (defaults.get(element) ?? 0) + ` ${name}="${fallback}"`.length);
  return (
    dtd.entities.some(([name, text]) => text !== null && isLarge(name, text)) ||
    [...defaults].some(([element, length]) => length > `<${element}/>`.length * times)
  );
}
