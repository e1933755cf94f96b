// Collects path statistics, either for whole documents or for the records that a pattern matches.

import type { CursorHooks, RecordCursor } from "../../api/record-cursor.js";
import { Records } from "../../api/records.js";
import { END_SIZE, TEXT_AT } from "../../backends/tape/layout.js";
import type { Tape } from "../../backends/tape/tape.js";
import type { Interceptor } from "../../engine/match/matcher.js";
import type { Settings } from "../../engine/options/settings.js";
import { AsyncPump } from "../../engine/pump/async-pump.js";
import type { Origin } from "../../input/source.js";
import { NO_TAG, NO_TAPE } from "../../tree/builder.js";
import type { Node } from "../../tree/node.js";
import type { Scope } from "../../tree/scope.js";
import type { Text } from "../../tree/text.js";
import { walk } from "../../tree/walk.js";
import type { PathStatistics } from "./path-statistics.js";
import { ScriptCounter, type TapeCounter } from "./tape-counter.js";
import { WasmCounter } from "./wasm-counter.js";

type CounterFactory = (statistics: PathStatistics, limit: number) => TapeCounter;

export const fastestCounter: CounterFactory = (statistics, limit) =>
  WasmCounter.create(statistics, limit) ?? new ScriptCounter(statistics, limit);

export interface Counting {
  /** Of elements in documents, or of records. */
  readonly limit: number;
  /** With this, validation errors do not stop the count. It is called after some have been found. */
  readonly onInvalid?: (() => void) | undefined;
  readonly newCounter?: CounterFactory;
}

/** Gives whether it came to the end, rather than to the limit. */
export async function countDocuments(
  origin: Origin,
  settings: Settings,
  statistics: PathStatistics,
  { limit, onInvalid, newCounter = fastestCounter }: Counting,
): Promise<boolean> {
  const counter = newCounter(statistics, limit);
  const pump = new AsyncPump(origin, settings, {
    onDocument: () => counter.begin(),
    collectsErrors: Boolean(onInvalid),
  });
  const { builder } = pump;
  let counted = NO_TAPE;
  const countTape = () => {
    const { tape } = builder;
    if (tape === counted || tape === NO_TAPE) return false;
    counted = tape;
    if (statistics.top.count === 0) counter.begin();
    if (!counter.count(tape, 0, tape.length, 0, tape.textEnd)) return true;
    // The builder validates, and gives an error its path.
    while (builder.advance(false) !== NO_TAG) builder.skip();
    if (builder.errors.splice(0).length > 0) onInvalid?.();
    return false;
  };
  try {
    return !(await pump.drive(countTape));
  } finally {
    counter.finish();
    await pump.close();
  }
}

/** Tells the statistics what a record inherits. Call it before `begin`. */
export function declareAll(statistics: PathStatistics, scope: Scope): void {
  if (statistics.top.scope === scope) return;
  for (const prefix of scope.prefixes) statistics.declare(prefix, scope.uriOf(prefix));
  statistics.top.scope = scope;
}

/** The same for a record in `parent`. A pattern may name its ancestors, so their namespaces are noted too. */
export function declareInside(statistics: PathStatistics, scope: Scope, parent: Node | null): void {
  if (parent && statistics.top.scope !== scope) statistics.names?.addLineage(parent);
  declareAll(statistics, scope);
}

/** Counts an element that is whole on the tape. */
export function countElement(counter: TapeCounter, tape: Tape, start: number): boolean {
  const end = tape.endOf(start);
  return counter.count(tape, start, end + END_SIZE, tape.words[start + TEXT_AT], tape.words[end + TEXT_AT]);
}

/** `before` is called ahead of each element. */
export function countNodes(statistics: PathStatistics, record: Node, before?: (element: Node) => void): void {
  const count = (text: Text | null) => text !== null && statistics.nodeText(text);
  walk(
    record,
    (element) => {
      before?.(element);
      statistics.start(element.name, element._attributeList);
      count(element._text);
    },
    (element) => {
      statistics.end();
      if (element !== record) count(element._tail);
    },
  );
}

export async function countRecords(
  open: (hooks: CursorHooks) => RecordCursor,
  statistics: PathStatistics,
  { limit, newCounter = fastestCounter }: Counting,
): Promise<void> {
  const counter = newCounter(statistics, Infinity);
  const begin = (scope: Scope, parent: Node | null) => {
    declareInside(statistics, scope, parent);
    counter.begin();
  };
  const interceptor: Interceptor = (tape, start, scope, parent) => {
    if (statistics.top.count + 1 >= limit) return false;
    begin(scope, parent.node);
    return countElement(counter, tape, start);
  };
  for await (const record of new Records<Node>(open({ interceptor }))) {
    begin(record._scope, record.parent);
    countNodes(statistics, record);
    if (statistics.top.count >= limit) break;
  }
  counter.finish();
}
