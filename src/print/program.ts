// A layout as the words that Wasm follows. They are described in print-codes.ts.

import * as codes from "../backends/simd/print-codes.js";
import { joinBytes } from "../base/utf8.js";
import { toUtf8 } from "../runtime/node.js";
import { delimiterOf, type FieldLayout, fieldsOf, type Layout, type Step } from "./layout.js";
import { Symbols } from "./symbols.js";

export const COUNTS = { one: codes.ONE, optional: codes.OPTIONAL, many: codes.MANY };
const VALUES = { attribute: codes.ATTRIBUTE_VALUE, "own text": codes.OWN_TEXT, "all text": codes.ALL_TEXT };

export interface Program {
  readonly bytes: Uint8Array;
  /** The names that it mentions. */
  readonly symbols: Symbols;
}

const bytesOf = (array: Int32Array | Uint16Array): Uint8Array => new Uint8Array(array.buffer);

/** As in the values, the controls that JSON lets pass are escaped too. */
export const jsonOf = (key: string): string =>
  JSON.stringify(key).replace(/[\u007f-\u009f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);

/** Null when Wasm has no room for it. */
export function programOf(layout: Layout): Program | null {
  const fields = fieldsOf(layout);
  const delimiter = delimiterOf(layout);
  const symbols = new Symbols();
  const words = new Int32Array(fields.length * codes.FIELD_SIZE);
  const parts = [bytesOf(words)];
  let length = words.byteLength;

  /** Adds the bytes, and writes where they begin and end into two words. */
  function point(from: Int32Array, start: number, end: number, bytes: Uint8Array): void {
    from[start] = length;
    length += bytes.length;
    from[end] = length;
    parts.push(bytes);
  }

  function writeStep(step: Int32Array, { name, isAnyDepth, position, having }: Step): void {
    step[codes.STEP_NAME] = name === null ? 0 : symbols.of(name);
    step[codes.STEP_IS_ANY_DEPTH] = Number(isAnyDepth);
    step[codes.STEP_POSITION] = position ?? 0;
    if (!having) return;
    step[codes.STEP_ATTRIBUTE] = symbols.of(having.attribute);
    const units = Uint16Array.from(having.value.split(""), (unit) => unit.charCodeAt(0));
    point(step, codes.STEP_VALUE, codes.STEP_VALUE_END, bytesOf(units));
  }

  function writeField(field: Int32Array, { key, count, path, value }: FieldLayout, isFirst: boolean): void {
    field[codes.FIELD_COUNT] = COUNTS[count];
    field[codes.FIELD_VALUE] = VALUES[value.of];
    if (value.of === "attribute") field[codes.FIELD_ATTRIBUTE] = symbols.of(value.name);
    const steps = new Int32Array(path.length * codes.STEP_SIZE);
    for (const [index, step] of path.entries()) writeStep(steps.subarray(index * codes.STEP_SIZE), step);
    point(field, codes.FIELD_STEPS, codes.FIELD_STEPS_END, bytesOf(steps));
    const lead = delimiter ? (isFirst ? "" : delimiter) : `${isFirst ? "{" : ","}${jsonOf(key)}:`;
    point(field, codes.FIELD_LEAD, codes.FIELD_LEAD_END, toUtf8(lead));
  }

  for (const [index, field] of fields.entries())
    writeField(words.subarray(index * codes.FIELD_SIZE), field, index === 0);
  return length <= codes.PROGRAM_BYTES ? { bytes: joinBytes(parts), symbols } : null;
}
