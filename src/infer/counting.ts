// Taking a census: of whole documents from their tapes, or of the records that a pattern matches.

import type { AsyncPump } from "../pump/async-pump.js";
import { INTERCEPTED } from "../read/record-cursor.js";
import type { Records } from "../read/records.js";
import type { AttributeList } from "../tape/attributes.js";
import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_SIZE,
  END,
  END_SIZE,
  NAME_SHIFT,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "../tape/layout.js";
import type { Tape } from "../tape/tape.js";
import { NO_TAG } from "../tree/builder.js";
import type { Node } from "../tree/node.js";
import type { Scope } from "../tree/scope.js";
import { plain, type Text } from "../tree/text.js";
import { walk } from "../tree/walk.js";
import type { Census } from "./census.js";

function countAttributes(census: Census, list: AttributeList): void {
  for (let at = 0; at < list.length; at += 2) census.attribute(list[at], at / 2, list[at + 1], 0, list[at + 1].length);
}

class TapeCounter {
  /** How many more elements it will take. */
  left: number;
  private readonly census: Census;
  private tape: Tape | null = null;
  private text = "";

  constructor(census: Census, left: number) {
    this.census = census;
    this.left = left;
  }

  /** Counts the tokens from `first` up to `end`, and the text from `textFrom` to `textTo`. Gives false at the limit. */
  count(tape: Tape, first: number, end: number, textFrom: number, textTo: number): boolean {
    if (tape !== this.tape) this.text = tape.slice(0, tape.textEnd);
    this.tape = tape;
    const { census, text } = this;
    const { words } = tape;
    const { names, elementNames, filter } = tape.legend;
    let from = textFrom;
    for (let at = first; at < end; ) {
      const word = words[at];
      if (word === CDATA) {
        at += CDATA_SIZE;
        continue;
      }
      const to = words[at + TEXT_AT];
      if (from < to) census.text(text, from, to);
      from = to;
      if (word === END) {
        census.end();
        at += END_SIZE;
        continue;
      }
      if (--this.left < 0) return false;
      census.start(elementNames[word >> NAME_SHIFT]);
      if (filter) countAttributes(census, tape.attributesAt(at));
      const count = words[at + ATTRIBUTE_COUNT];
      at += START_SIZE;
      for (let index = 0; index < count; index++, at += ATTRIBUTE_SIZE) {
        if (!filter) census.attribute(names[words[at]], index, text, from, words[at + VALUE_END]);
        from = words[at + VALUE_END];
      }
    }
    if (from < textTo) census.text(text, from, textTo);
    return true;
  }
}

/** Gives whether it came to the end, rather than to the limit of elements. */
export async function countDocuments(pump: AsyncPump, census: Census, limit: number): Promise<boolean> {
  const { builder } = pump;
  const counter = new TapeCounter(census, Math.min(limit, Number.MAX_SAFE_INTEGER));
  builder.onDocument = () => census.begin();
  try {
    while (await pump.fill()) {
      while (pump.turn()) {
        const { tape } = builder;
        if (census.top.count === 0) census.begin();
        if (!counter.count(tape, 0, tape.length, 0, tape.textEnd)) return false;
        // An error has its path from the builder.
        while (builder.advance(false) !== NO_TAG) builder.skip();
      }
    }
    return true;
  } finally {
    await pump.close();
  }
}

function countNodes(census: Census, record: Node): void {
  const count = (text: Text | null) => text !== null && census.text(plain(text), 0, plain(text).length);
  walk(
    record,
    (element) => {
      census.start(element.name);
      countAttributes(census, element._attributeList);
      count(element._text);
    },
    (element) => {
      census.end();
      if (element !== record) count(element._tail);
    },
  );
}

export async function countRecords(records: Records<Node>, census: Census, limit: number): Promise<void> {
  const counter = new TapeCounter(census, Number.MAX_SAFE_INTEGER);
  let known: Scope | null = null;
  const begin = (scope: Scope) => {
    if (scope !== known) for (const prefix of scope.prefixes) census.declare(prefix, scope.uriOf(prefix));
    known = scope;
    census.begin();
  };
  records.intercept((tape, start, scope) => {
    if (census.top.count + 1 >= limit) return false;
    const end = tape.endOf(start);
    begin(scope);
    return counter.count(tape, start, end + END_SIZE, tape.words[start + TEXT_AT], tape.words[end + TEXT_AT]);
  });
  for await (const record of records as Records<Node | typeof INTERCEPTED>) {
    if (record === INTERCEPTED) continue;
    begin(record._scope);
    countNodes(census, record);
    if (census.top.count >= limit) break;
  }
}
