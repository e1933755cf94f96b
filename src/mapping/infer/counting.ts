// Taking path statistics: of whole documents from their tapes, or of the records that a pattern matches.

import { INTERCEPTED } from "../../api/record-cursor.js";
import type { Records } from "../../api/records.js";
import { END_SIZE, TEXT_AT } from "../../backends/tape/layout.js";
import type { AsyncPump } from "../../engine/pump/async-pump.js";
import { NO_TAG } from "../../tree/builder.js";
import type { Node } from "../../tree/node.js";
import type { Scope } from "../../tree/scope.js";
import { plain, type Text } from "../../tree/text.js";
import { walk } from "../../tree/walk.js";
import type { PathStatistics } from "./path-statistics.js";
import { ScriptCounter, type TapeCounter } from "./tape-counter.js";
import { WasmCounter } from "./wasm-counter.js";

type CounterFactory = (statistics: PathStatistics, limit: number) => TapeCounter;

const fastestCounter: CounterFactory = (statistics, limit) =>
  WasmCounter.create(statistics, limit) ?? new ScriptCounter(statistics, limit);

/** Gives whether it came to the end, rather than to the limit of elements. */
export async function countDocuments(
  pump: AsyncPump,
  statistics: PathStatistics,
  limit: number,
  newCounter = fastestCounter,
): Promise<boolean> {
  const { builder } = pump;
  const counter = newCounter(statistics, limit);
  builder.onDocument = () => counter.begin();
  try {
    while (await pump.fill()) {
      while (pump.turn()) {
        const { tape } = builder;
        if (statistics.top.count === 0) counter.begin();
        if (!counter.count(tape, 0, tape.length, 0, tape.textEnd)) return false;
        // An error has its path from the builder.
        while (builder.advance(false) !== NO_TAG) builder.skip();
      }
    }
    return true;
  } finally {
    counter.finish();
    await pump.close();
  }
}

function countNodes(statistics: PathStatistics, record: Node): void {
  const count = (text: Text | null) => text !== null && statistics.text(plain(text), 0, plain(text).length);
  walk(
    record,
    (element) => {
      statistics.start(element.name);
      statistics.attributeList(element._attributeList);
      count(element._text);
    },
    (element) => {
      statistics.end();
      if (element !== record) count(element._tail);
    },
  );
}

export async function countRecords(
  records: Records<Node>,
  statistics: PathStatistics,
  limit: number,
  newCounter = fastestCounter,
): Promise<void> {
  const counter = newCounter(statistics, Infinity);
  let known: Scope | null = null;
  const begin = (scope: Scope) => {
    if (scope !== known) for (const prefix of scope.prefixes) statistics.declare(prefix, scope.uriOf(prefix));
    known = scope;
    counter.begin();
  };
  records.intercept((tape, start, scope) => {
    if (statistics.top.count + 1 >= limit) return false;
    const end = tape.endOf(start);
    begin(scope);
    return counter.count(tape, start, end + END_SIZE, tape.words[start + TEXT_AT], tape.words[end + TEXT_AT]);
  });
  for await (const record of records as Records<Node | typeof INTERCEPTED>) {
    if (record === INTERCEPTED) continue;
    begin(record._scope);
    countNodes(statistics, record);
    if (statistics.top.count >= limit) break;
  }
  counter.finish();
}
