// Whether reading on from a guessed place was reading on from the true one, and where that has truly led.

import type { Position } from "../base/position.js";
import { type Checkpoint, type SavedTag, sealed } from "../resume/format.js";
import { staysInside } from "../selector/downward.js";
import type { Selector } from "../selector/selector.js";
import { type Expression, expressionsIn } from "../selector/syntax.js";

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

/** Gives the true line and column of a place that was met after the guess. */
export type Shift = (place: Position) => Position;

export const shiftOf =
  (actual: Position, guessed: Position): Shift =>
  ({ offset, line, column }) =>
    offset < guessed.offset
      ? { offset, line, column }
      : {
          offset,
          line: line - guessed.line + actual.line,
          column: line === guessed.line ? column - guessed.column + actual.column : column,
        };

/** The place to which `actual` leads, where `guessed` reads alike and has led to `end`. */
export function trueEnd(actual: Checkpoint, guessed: Checkpoint, end: Checkpoint): Checkpoint {
  const shift = shiftOf(actual.position, guessed.position);
  const ancestors = new Map(guessed.frames.map(({ position }, depth) => [position?.offset, actual.frames[depth]]));
  // A guessed ancestor may still be open, or have ended and be kept.
  const mended = <Tag extends SavedTag>(tag: Tag): Tag => {
    const ancestor = tag.position && ancestors.get(tag.position.offset);
    if (ancestor) return { ...tag, attributes: ancestor.attributes, position: ancestor.position };
    return { ...tag, position: tag.position && shift(tag.position) };
  };
  const frames = end.frames.map((frame) => ({ ...mended(frame), kept: frame.kept.map(mended) }));
  return sealed({ ...end, position: shift(end.position), frames });
}
