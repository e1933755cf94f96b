// Verifies a speculative split: checks that the parser state that a worker assumed at its range's start equals the real
// one, and corrects the line numbers and ancestors in what the worker has found.

import { MIN_MARKUP_COST } from "../backends/prolog/amplification.js";
import { REFERENCE } from "../backends/prolog/references.js";
import { type Checkpoint, type SavedTag, sealed } from "../engine/checkpoints/format.js";
import { staysInside } from "../selector/downward.js";
import type { Selector } from "../selector/selector.js";
import { stepsIn } from "../selector/survey.js";
import type { Expression } from "../selector/syntax.js";
import type { Position } from "../util/position.js";

/** The part of an ancestor's attribute that can change a reading's result. A guess need be right only in that. */
export type AttributeView = (name: string, value: string) => string[];

const INHERITED = /^xmlns(:|$)|^xml:(space|lang)$/;

export const ALL_ATTRIBUTES: AttributeView = (name, value) => [name, value];
export const ATTRIBUTE_NAMES: AttributeView = (name, value) => (INHERITED.test(name) ? [name, value] : [name]);
const INHERITED_ATTRIBUTES: AttributeView = (name, value) => (INHERITED.test(name) ? [name, value] : []);

export const predicatesOf = ({ syntax }: Selector): Expression[] => stepsIn(syntax).flatMap((step) => step.predicates);

export const viewOfPatterns = (patterns: readonly Selector[]): AttributeView =>
  patterns.flatMap(predicatesOf).every(staysInside) ? INHERITED_ATTRIBUTES : ALL_ATTRIBUTES;

/** All that reading on depends on, but for the numbers of lines and columns. */
function parserStateOf(
  { position, frames, source: _source, checksum: _checksum, ...rest }: Checkpoint,
  view: AttributeView,
): string {
  const seen = frames.map(({ attributes, position: _position, ...frame }) => [
    frame,
    attributes.flatMap((name, index) => (index % 2 === 0 ? view(name, attributes[index + 1]) : [])),
  ]);
  return JSON.stringify([position.offset, seen, rest]);
}

export const haveSameState = (actual: Checkpoint, guessed: Checkpoint, view: AttributeView): boolean =>
  parserStateOf(actual, view) === parserStateOf(guessed, view);

export const haveSameAncestors = (actual: Checkpoint, guessed: Checkpoint): boolean =>
  actual.frames.every(({ position }, depth) => position?.offset === guessed.frames[depth].position?.offset);

/** Gives the true position of a guessed ancestor, or of something that was met after the guess. */
export type Shift = (position: Position) => Position;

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

/** The checkpoint that a reading from `actual` would reach, given that one from `guessed` has reached `end`. */
export function correctEnd(actual: Checkpoint, guessed: Checkpoint, end: Checkpoint): Checkpoint {
  const shift = shiftOf(actual, guessed);
  const ancestors = ancestorsOf(actual, guessed);
  // A guessed ancestor may still be open, or have ended and be kept.
  const corrected = <Tag extends SavedTag>(tag: Tag): Tag => {
    if (!tag.position) return tag;
    const { attributes } = ancestors.get(tag.position.offset) ?? tag;
    return { ...tag, attributes, position: shift(tag.position) };
  };
  const frames = end.frames.map((frame) => ({ ...corrected(frame), kept: frame.kept.map(corrected) }));
  return sealed({ ...end, position: shift(end.position), frames });
}

/** Whether the DTD's entities or defaults could expand past the limit, which holds for a whole document and not for a range. */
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
