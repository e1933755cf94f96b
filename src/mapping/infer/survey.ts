// Path statistics of a whole source, which may have broken or invalid records.

import { NOTHING } from "../../api/record-cursor.js";
import { readersOf } from "../../api/row-readers.js";
import { openCursor, STREAM_RULES } from "../../api/stream.js";
import type { StreamOptions } from "../../api/stream-options.js";
import type { Interceptor } from "../../engine/match/matcher.js";
import type { Visitor } from "../../engine/match/visitor.js";
import { validateOptions } from "../../engine/options/settings.js";
import { originOf, type Source } from "../../input/source.js";
import type { Selector } from "../../selector/selector.js";
import type { Node } from "../../tree/node.js";
import { XmlError } from "../../util/errors.js";
import { countDocuments, countElement, countNodes, declareAll, declareInside, fastestCounter } from "./counting.js";
import { countMalformed } from "./malformed.js";
import type { PathStatistics } from "./path-statistics.js";
import { ScriptCounter } from "./tape-counter.js";

/** Enough elements to choose the records by, where not all are to be read. */
export const SAMPLE = 200_000;

/** A lost end tag or an unclosed comment can look like cut input, or like elements that are nested too deeply. */
const CODES_OF_THE_BROKEN = [
  "ERR_XML_MALFORMED",
  "ERR_XML_ENTITY",
  "ERR_XML_ENCODING",
  "ERR_XML_TRUNCATED",
  "ERR_XML_LIMIT",
];

export const canBeReadAgain = (source: Source): boolean =>
  !["flowing", "iterable", "document"].includes(originOf(source).kind);

/**
 * Counts up to `limit` elements. Only a pattern tells which records are invalid or broken, so where `onInvalid` or
 * `onBroken` would pass over some, the statistics are not exact. They are still good enough to choose the records by.
 */
export async function surveyDocuments(
  source: Source,
  newStatistics: () => PathStatistics,
  options: StreamOptions,
  limit: number,
): Promise<{ statistics: PathStatistics; isExact: boolean }> {
  const [origin, settings] = [originOf(source), validateOptions(options, STREAM_RULES)];
  const statistics = newStatistics();
  let isAllValid = true;
  const noteInvalid = () => {
    isAllValid = false;
  };
  const onInvalid = options.onInvalid && canBeReadAgain(source) ? noteInvalid : undefined;
  try {
    const isComplete = await countDocuments(origin, settings, statistics, { limit, onInvalid });
    return { statistics, isExact: isComplete && isAllValid };
  } catch (error) {
    const mayGoOn = error instanceof XmlError && CODES_OF_THE_BROKEN.includes(error.code) && options.onBroken;
    if (!mayGoOn || statistics.top.children.size === 0 || !canBeReadAgain(source)) throw error;
    const rough = newStatistics();
    await countMalformed(origin, settings, rough, limit);
    return { statistics: rough, isExact: false };
  }
}

interface CountingVisitor extends Visitor {
  /** The last element that it has been shown tag by tag. */
  readonly visited: Node | null;
  /** Call it once, at the end. */
  finish(): void;
}

/** Counts all that it is shown. */
export function countingVisitor(statistics: PathStatistics, seesOutside = true): CountingVisitor {
  // The Wasm counter has its own open path, so it can take only what begins at the top.
  const inner = new ScriptCounter(statistics, Infinity);
  const outermost = fastestCounter(statistics, Infinity);
  let depth = 0;
  const begin = (node: Node) => {
    if (depth > 0) return;
    declareInside(statistics, node._scope, node.parent);
    outermost.begin();
  };
  const visitor: CountingVisitor & { visited: Node | null } = {
    seesOutside,
    visited: null,
    wantsWhole: () => false,
    take(tape, start, scope) {
      if (depth > 0) return countElement(inner, tape, start);
      declareAll(statistics, scope);
      outermost.begin();
      return countElement(outermost, tape, start);
    },
    enter(node) {
      begin(node);
      depth++;
      statistics.start(node.name, node._attributeList);
    },
    text: (text) => statistics.nodeText(text),
    leave(node) {
      depth--;
      visitor.visited = node;
      statistics.end();
    },
    whole(node) {
      begin(node);
      countNodes(statistics, node);
    },
    finish: () => outermost.finish(),
  };
  return visitor;
}

/** Counts up to `limit` sound records of any size, but none inside another. With `seesOutside`, all around them too. */
export async function surveyRecords(
  source: Source,
  pattern: Selector,
  statistics: PathStatistics,
  options: StreamOptions,
  { limit, seesOutside }: { limit: number; seesOutside: boolean },
): Promise<void> {
  const visitor = countingVisitor(statistics, seesOutside);
  let records = 0;
  const interceptor: Interceptor = (tape, start, scope, parent) => {
    if (records + 1 >= limit) return false;
    if (!seesOutside) declareInside(statistics, scope, parent.node);
    return ++records > 0 && visitor.take(tape, start, scope);
  };
  const cursor = openCursor(source, readersOf(pattern), options, { visitor, interceptor });
  try {
    await cursor.drive(() => {
      while (records < limit) {
        const record = cursor.take();
        if (record === NOTHING) return false;
        records++;
        if (record !== visitor.visited) visitor.whole(record as Node);
      }
      return true;
    });
  } finally {
    visitor.finish();
    await cursor.pump.close();
  }
}
