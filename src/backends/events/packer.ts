// Makes packs for event-based backends, as assembly/pack.ts does for the SIMD scanner. See tape/pack-layout.ts.

import { ATTRIBUTE_SIZE, CDATA, CDATA_END, END, NAME_SHIFT, START_SIZE, TEXT_AT, VALUE_END } from "../tape/layout.js";
import type { Pack } from "../tape/pack.js";
import * as packLayout from "../tape/pack-layout.js";
import type { Packer, Tape } from "../tape/tape.js";

/** The most arguments that one call is given, since they take room on the stack. */
const MAX_ARGUMENTS = 4096;

function stringsOf(units: number[]): string[] {
  if (units.length <= MAX_ARGUMENTS) return [String.fromCharCode.apply(null, units)];
  const strings: string[] = [];
  for (let at = 0; at < units.length; at += MAX_ARGUMENTS)
    strings.push(String.fromCharCode.apply(null, units.slice(at, at + MAX_ARGUMENTS)));
  return strings;
}

/** Packs the elements of an event-based backend's tape. Such a tape has no positions, so all positions are 0. */
export class EventPacker implements Packer {
  private readonly tape: Tape;
  private readonly text: string;

  constructor(tape: Tape, text: string) {
    this.tape = tape;
    this.text = text;
  }

  pack(start: number): Pack | null {
    const { tape } = this;
    const { words } = tape;
    const { names, commentsAndPIs } = tape.nameTable;
    const last = tape.endOf(start);
    const textAt = words[start + TEXT_AT];
    const textEnd = words[last + TEXT_AT];
    // No token grows by more than a third.
    const mostUnits = packLayout.HEAD_SIZE + ((last - start) * 4) / 3 + textEnd - textAt;
    if (Math.max(mostUnits, names.length, commentsAndPIs.length) >= packLayout.MAX_UNITS) return null;

    const units = [0, 0, 0, 0, 0, 0, 0, 0];
    const open: number[] = [];
    for (let token = start; token <= last; token = tape.next(token)) {
      const kind = words[token];
      const at = words[token + TEXT_AT] - textAt;
      if (kind === END) {
        const element = open.pop() as number;
        units[element + packLayout.SIZE] = units.length - element;
        units[element + packLayout.TEXT_END] = at;
      } else if (kind === CDATA) {
        const end = words[token + CDATA_END];
        units.push(
          end < 0 ? packLayout.COMMENT_OR_PI : packLayout.SECTION,
          packLayout.MARK_SIZE,
          at,
          end < 0 ? ~end : end - textAt,
        );
      } else {
        const element = units.length;
        if (open.push(element) > packLayout.MAX_LEVELS) return null;
        const content = tape.contentAt(token);
        units.push(kind >> NAME_SHIFT, 0, content - token - START_SIZE, 0, 0, 0, 0, at);
        for (let attribute = token + START_SIZE; attribute < content; attribute += ATTRIBUTE_SIZE) {
          if (names[words[attribute]].startsWith("xml"))
            units[element + packLayout.ATTRIBUTES] |= packLayout.HAS_XML_ATTRIBUTE;
          units.push(words[attribute], words[attribute + VALUE_END] - textAt);
        }
      }
    }
    units[packLayout.HEAD_TEXT_AT] = units.length;
    // Joining copies the text, so the pack keeps no window alive.
    return [...stringsOf(units), this.text.slice(textAt, textEnd)].join("");
  }
}
