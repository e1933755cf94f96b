import { moved, type Position } from "../base/position.js";
import { thriftySlice } from "../base/strings.js";
import { type AttributeFilter, type AttributeList, NO_ATTRIBUTES, valueIn } from "./attributes.js";
import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_SIZE,
  COLUMN,
  END,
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
import type { Remark } from "./remark.js";
import type { WindowText } from "./window-text.js";

const SPACE = 0x20;
/** A typed array is slow to make, so neighbouring packs share one of 2 KiB. */
const BLOCK_WORDS = 512;
export const NO_WORDS: Int32Array = new Int32Array(0);

/** What a tape's numbers mean. A window and all the packs cut from it share one. */
export interface Legend {
  readonly names: readonly string[];
  /** The same numbers as elements show them, which `stripNamespaces` changes. */
  readonly elementNames: readonly string[];
  readonly filter: AttributeFilter | null;
  /** Null when the backend has no byte offsets. Offsets then count characters, to measure records by. */
  readonly origin: Position | null;
  /** An entity's elements all have the place of the reference to it. */
  readonly isEntity: boolean;
  /** What the offsets count from, when there is no origin. */
  readonly charactersBefore: number;
  readonly remarks: readonly Remark[];
}

/** What the tree needs of the Wasm scanner. */
export type Packer = object;

/**
 * Tokens and their text, as in layout.ts. A backend's tape is a window, valid until the next is read.
 * A pack is a copy of one element's part of a window, and belongs to that element's node.
 */
export class Tape {
  readonly words: Int32Array;
  readonly length: number;
  readonly legend: Legend;
  /** The Wasm instance that has it in its memory, on the `simd` backend. */
  machine: Packer | null = null;
  /** The index of a pack's element. */
  readonly first: number;
  /** A window has this, and a pack has `text`. */
  private readonly window: WindowText | null;
  private readonly text: string;
  /** The window's text before the pack's, which the words still count. */
  private readonly textBefore: number;
  /** The words that were copied for the last pack, and the index that they begin at. */
  private block = NO_WORDS;
  private blockAt = 0;

  constructor(words: Int32Array, text: WindowText | string, legend: Legend, first = 0) {
    this.words = words;
    this.length = words.length;
    this.legend = legend;
    this.first = first;
    this.window = typeof text === "string" ? null : text;
    this.text = typeof text === "string" ? text : "";
    this.textBefore = typeof text === "string" ? words[first + TEXT_AT] : 0;
  }

  /** Where a window's text ends. */
  get textEnd(): number {
    return this.window?.length ?? 0;
  }

  nameAt(start: number): string {
    return this.legend.elementNames[this.words[start] >> NAME_SHIFT];
  }

  writtenNameAt(start: number): string {
    return this.legend.names[this.words[start] >> NAME_SHIFT];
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

  /** Text that keeps no window alive, nor a pack of more than twice its size. */
  slice(from: number, to: number): string {
    const { window, text, textBefore } = this;
    return window ? window.slice(from, to) : thriftySlice(text, from - textBefore, to - textBefore);
  }

  /** In a pack: the text of an element with no children, no CDATA and no space at either end, as most are. Else null. */
  bareTextAt(start: number): string | null {
    const { words, text, textBefore } = this;
    const count = words[start + ATTRIBUTE_COUNT];
    const end = start + START_SIZE + count * ATTRIBUTE_SIZE;
    if (words[end] !== END) return null;
    const from = words[count ? end - ATTRIBUTE_SIZE + VALUE_END : start + TEXT_AT] - textBefore;
    const to = words[end + TEXT_AT] - textBefore;
    if (from === to || text.charCodeAt(from) <= SPACE || text.charCodeAt(to - 1) <= SPACE) return null;
    return thriftySlice(text, from, to);
  }

  attributesAt(start: number): AttributeList {
    const { words, legend } = this;
    const count = words[start + ATTRIBUTE_COUNT];
    let attributes = NO_ATTRIBUTES;
    if (count > 0) {
      const list = new Array<string>(count * 2);
      let from = words[start + TEXT_AT];
      for (let index = 0, at = start + START_SIZE; index < list.length; index += 2, at += ATTRIBUTE_SIZE) {
        const to = words[at + VALUE_END];
        list[index] = legend.names[words[at]];
        list[index + 1] = this.slice(from, to);
        from = to;
      }
      attributes = list;
    }
    return legend.filter ? legend.filter(this.writtenNameAt(start), attributes) : attributes;
  }

  /** One attribute's value, without making the others. */
  attributeAt(start: number, name: string): string | null {
    const { words, legend } = this;
    if (legend.filter) return valueIn(this.attributesAt(start), name);
    let from = words[start + TEXT_AT];
    for (let at = start + START_SIZE, rest = words[start + ATTRIBUTE_COUNT]; rest > 0; at += ATTRIBUTE_SIZE, rest--) {
      const to = words[at + VALUE_END];
      if (legend.names[words[at]] === name) return this.slice(from, to);
      from = to;
    }
    return null;
  }

  positionAt(tag: number): Position | null {
    const { origin, isEntity } = this.legend;
    if (!origin || isEntity) return origin;
    return moved(origin, this.words[tag + OFFSET], this.words[tag + LINE], this.words[tag + COLUMN]);
  }

  /** How much input is before the tag, on any backend. */
  offsetAt(tag: number): number {
    const { origin, isEntity, charactersBefore } = this.legend;
    return (origin ? origin.offset : charactersBefore) + (isEntity ? 0 : this.words[tag + OFFSET]);
  }

  /** A copy of the element that starts here, which must also end on this tape. */
  pack(start: number): Tape {
    const { words } = this;
    const end = this.endOf(start);
    if (start < this.blockAt || end + END_SIZE > this.blockAt + this.block.length) {
      // Only a window's elements are packed one after another.
      this.block = words.slice(start, Math.max(end + END_SIZE, this.window ? start + BLOCK_WORDS : 0));
      this.blockAt = start;
    }
    const text = this.slice(words[start + TEXT_AT], words[end + TEXT_AT]);
    return new Tape(this.block, text, this.legend, start - this.blockAt);
  }
}
