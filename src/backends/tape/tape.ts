import { moved, type Position } from "../../util/position.js";
import { type AttributeList, NO_ATTRIBUTES, valueIn } from "./attributes.js";
import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_SIZE,
  COLUMN,
  END_SIZE,
  KIND_MASK,
  LINE,
  NAME_SHIFT,
  OFFSET,
  SPAN,
  START,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "./layout.js";
import type { NameTable } from "./name-table.js";
import type { Pack } from "./pack.js";
import { NO_TRACES, type Trace } from "./trace.js";
import type { WindowText } from "./window-text.js";

export const NO_WORDS: Int32Array = new Int32Array(0);

/** What the tree needs of the backend that wrote a tape. */
export interface Packer {
  /** The element that starts there and ends on the same tape, unless it is too large or deep for a pack. */
  pack(start: number): Pack | null;
}

/** The tokens and text of one window of input, as in layout.ts. A tape is valid until the next is read. */
export class Tape {
  readonly words: Int32Array;
  readonly length: number;
  readonly nameTable: NameTable;
  /** The Wasm instance whose memory holds the tape, on the `simd` backend. */
  machine: Packer | null = null;
  /** Packs the tape's elements on the other backends. */
  packer: Packer | null = null;
  traces: readonly Trace[] = NO_TRACES;
  private readonly text: WindowText;

  constructor(words: Int32Array, text: WindowText, nameTable: NameTable) {
    this.words = words;
    this.length = words.length;
    this.nameTable = nameTable;
    this.text = text;
  }

  get textEnd(): number {
    return this.text.length;
  }

  nameAt(start: number): string {
    return this.nameTable.elementNames[this.words[start] >> NAME_SHIFT];
  }

  writtenNameAt(start: number): string {
    return this.nameTable.names[this.words[start] >> NAME_SHIFT];
  }

  /** The index of the first token inside the element. */
  contentAt(start: number): number {
    return start + START_SIZE + this.words[start + ATTRIBUTE_COUNT] * ATTRIBUTE_SIZE;
  }

  /** Where the element's first text begins, which is after its attributes' values. */
  contentTextAt(start: number): number {
    const count = this.words[start + ATTRIBUTE_COUNT];
    return this.words[count ? start + START_SIZE + (count - 1) * ATTRIBUTE_SIZE + VALUE_END : start + TEXT_AT];
  }

  /** The index of the element's END, or 0 when that is on a later tape. */
  endOf(start: number): number {
    const span = this.words[start + SPAN];
    return span && start + span;
  }

  /** The index of the token that follows this one. */
  next(at: number): number {
    const kind = this.words[at] & KIND_MASK;
    return kind === START ? this.contentAt(at) : at + (kind === CDATA ? CDATA_SIZE : END_SIZE);
  }

  /** Text that keeps no window alive. */
  slice(from: number, to: number): string {
    return this.text.slice(from, to);
  }

  /** Copies all its text into an array of `textEnd` units. */
  copyText(target: Uint16Array): void {
    const { units } = this.text;
    const text = units ? "" : this.slice(0, this.textEnd);
    if (units) target.set(units);
    for (let at = 0; at < text.length; at++) target[at] = text.charCodeAt(at);
  }

  isBlank(from: number, to: number): boolean {
    return this.text.isBlank(from, to);
  }

  attributesAt(start: number): AttributeList {
    const { words, nameTable } = this;
    const count = words[start + ATTRIBUTE_COUNT];
    let attributes = NO_ATTRIBUTES;
    if (count > 0) {
      const list = new Array<string>(count * 2);
      let from = words[start + TEXT_AT];
      for (let index = 0, at = start + START_SIZE; index < list.length; index += 2, at += ATTRIBUTE_SIZE) {
        const to = words[at + VALUE_END];
        list[index] = nameTable.names[words[at]];
        list[index + 1] = this.slice(from, to);
        from = to;
      }
      attributes = list;
    }
    return nameTable.filter ? nameTable.filter(this.writtenNameAt(start), attributes) : attributes;
  }

  /** One attribute's value, without making the others. */
  attributeAt(start: number, name: string): string | null {
    const { words, nameTable } = this;
    if (nameTable.filter) return valueIn(this.attributesAt(start), name);
    let from = words[start + TEXT_AT];
    for (let at = start + START_SIZE, rest = words[start + ATTRIBUTE_COUNT]; rest > 0; at += ATTRIBUTE_SIZE, rest--) {
      const to = words[at + VALUE_END];
      if (nameTable.names[words[at]] === name) return this.slice(from, to);
      from = to;
    }
    return null;
  }

  positionAt(tag: number): Position | null {
    const { origin, isEntity } = this.nameTable;
    if (!origin || isEntity) return origin;
    return moved(origin, this.words[tag + OFFSET], this.words[tag + LINE], this.words[tag + COLUMN]);
  }

  /** The element that directly follows this one, which is whole on the tape; 0 if there is none. */
  siblingAfter(start: number): number {
    const next = this.endOf(start) + END_SIZE;
    return next < this.length && (this.words[next] & KIND_MASK) === START ? next : 0;
  }

  /** How much input an element takes that is whole on the tape. */
  sizeOf(start: number): number {
    return this.nameTable.isEntity ? 0 : this.words[this.endOf(start) + OFFSET] - this.words[start + OFFSET];
  }

  /** How much input is before the tag, on any backend. */
  offsetAt(tag: number): number {
    const { origin, isEntity, charactersBefore } = this.nameTable;
    return (origin ? origin.offset : charactersBefore) + (isEntity ? 0 : this.words[tag + OFFSET]);
  }
}
