// Collects path statistics from malformed documents, accurate enough to choose their records. Recovery cannot help
// here, since it must be told which elements the records are. One pass finds the unclosed elements, and a second counts
// the rest.

import { parseSync } from "../../api/parse.js";
import { isWorthRescanning } from "../../backends/scanner.js";
import type { Settings } from "../../engine/options/settings.js";
import { Nesting } from "../../engine/recovery/nesting.js";
import { type Tag, tagsIn } from "../../engine/recovery/tags.js";
import { Documents, hasDocuments } from "../../input/documents.js";
import { Input } from "../../input/input.js";
import type { Origin } from "../../input/source.js";
import { ATTRIBUTE, declaredPrefix, isSpace, localNameOf } from "../../util/grammar.js";
import { MIB } from "../../util/limits.js";
import { decodeUtf8, joinBytes } from "../../util/utf8.js";
import type { PathStatistics } from "./path-statistics.js";

/** A section that has not ended within this length is treated as unclosed. */
const LONGEST_SECTION = 16 * MIB;

interface Visitor {
  isOpen(name: string): boolean;
  /** `bytes` have the tag in them, and begin at the offset `base`. */
  visit(tag: Tag, bytes: Uint8Array, base: number): void;
  end(): void;
}

async function* inputsOf(origin: Origin, settings: Settings): AsyncGenerator<Input> {
  const source = hasDocuments(origin, settings) ? new Documents(origin, settings) : new Input(origin, settings);
  try {
    if (source instanceof Input) yield source;
    else for await (const { input } of source.all()) yield input;
  } finally {
    await source.close();
  }
}

/** Passes each document's tags to a visitor of its own, up to `limit` tags in all. */
async function visitTags(origin: Origin, settings: Settings, limit: number, visitorOf: (index: number) => Visitor) {
  let [left, index] = [limit, 0];
  for await (const input of inputsOf(origin, settings)) {
    const visitor = visitorOf(index++);
    let held: Uint8Array[] = [];
    let [base, unfinished, available] = [0, 0, 0];
    const scan = (isLast: boolean) => {
      const bytes = joinBytes(held);
      const tags = tagsIn(bytes, base, isLast, visitor.isOpen);
      let next = tags.next();
      for (; !next.done; next = tags.next()) if (left-- > 0) visitor.visit(next.value, bytes, base);
      held = [bytes.subarray(next.value)];
      base += next.value;
      unfinished = available = held[0].length;
    };
    for await (const chunk of input.chunks()) {
      settings.signal?.throwIfAborted();
      held.push(new Uint8Array(chunk));
      available += chunk.length;
      if (isWorthRescanning(unfinished, available, true)) scan(unfinished > LONGEST_SECTION);
      if (left <= 0) break;
    }
    scan(true);
    visitor.end();
    if (left <= 0) return;
  }
}

/** A URI goes into the pattern, so its references must be resolved. Other values only count. */
function uriOrText(name: string, written: string): string {
  if (declaredPrefix(name) === null || !written.includes("&")) return written;
  try {
    return parseSync(`<a b="${written.replaceAll('"', "&quot;")}"/>`).attributes.b;
  } catch {
    return written;
  }
}

/** Counts the closed elements. An unclosed record is left out; of any other unclosed element, the content counts. */
class Counter implements Visitor {
  private readonly statistics: PathStatistics;
  private readonly nesting: Pick<Nesting, "unclosed" | "followed"> | undefined;
  private readonly stripsNamespaces: boolean;
  private readonly open: string[] = [];
  private skipsTo = 0;
  private last: Tag | null = null;

  constructor(statistics: PathStatistics, nesting: Counter["nesting"], stripsNamespaces: boolean) {
    this.statistics = statistics;
    this.nesting = nesting;
    this.stripsNamespaces = stripsNamespaces;
    statistics.begin();
  }

  readonly isOpen = (name: string): boolean => this.open.includes(name);

  visit(tag: Tag, bytes: Uint8Array, base: number): void {
    const { statistics, nesting, open, last } = this;
    const { name, kind, from, to } = tag;
    this.last = tag;
    if (from < this.skipsTo) return;
    if (nesting?.followed.has(from)) this.skipsTo = nesting.unclosed.get(from) as number;
    if (nesting?.unclosed.has(from) || (kind === "end" && name !== open.at(-1))) return;
    if (kind === "end") {
      const text = last?.kind === "start" ? bytes.subarray(Math.max(last.to - base, 0), from - base) : null;
      if (text && !text.every(isSpace)) statistics.text("text", 0, 4);
    } else {
      open.push(name);
      const written = to - from > name.length + 3 ? decodeUtf8(bytes.subarray(from - base, to - base)) : "";
      const attributes = [...written.matchAll(ATTRIBUTE)].flatMap(([, , key, , value]) =>
        this.stripsNamespaces && declaredPrefix(key) !== null ? [] : [key, uriOrText(key, value.slice(1, -1))],
      );
      statistics.start(this.stripsNamespaces ? localNameOf(name) : name, attributes);
    }
    if (kind !== "start" && open.pop()) statistics.end();
  }

  end(): void {
    while (this.open.pop()) this.statistics.end();
  }
}

/** `limit` is a number of elements. */
export async function countMalformed(
  origin: Origin,
  settings: Settings,
  statistics: PathStatistics,
  limit: number,
): Promise<void> {
  const malformed = new Map<number, Nesting>();
  await visitTags(origin, settings, 2 * limit, (index) => {
    const nesting = new Nesting(null, () => Number.NaN);
    const end = () => {
      nesting.endSample();
      if (nesting.unclosed.size > 0) malformed.set(index, nesting);
    };
    return { isOpen: nesting.isOpen, visit: (tag) => nesting.add(tag), end };
  });
  await visitTags(
    origin,
    settings,
    2 * limit,
    (index) => new Counter(statistics, malformed.get(index), settings.stripNamespaces),
  );
}
