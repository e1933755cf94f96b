// `tables`: related tables as batches of plain rows, for a store of the caller's own.

import { STREAM_RULES } from "../../api/stream.js";
import { validateOptions } from "../../engine/options/settings.js";
import type { Source } from "../../input/source.js";
import { SourceWatch } from "../../input/watch.js";
import { converterOfType } from "../../mapping/from-json.js";
import { withOneMapping } from "../by-key.js";
import type { Column } from "../columns.js";
import type { Block } from "../encode/encoder.js";
import { checkRejecting, OWN_RULES, readingOf } from "../option-rules.js";
import type { TableBatch, TablesOptions } from "../options.js";
import { NULL } from "../rows/codes.js";
import { TablesJob } from "./job.js";
import type { Load, Table, TableStore } from "./store.js";

const OWN_OPTIONS = [
  "mapping",
  "pattern",
  "text",
  "inferTypes",
  "limit",
  "rescue",
  "withParents",
  "withSource",
  "rejects",
  "rejectDocuments",
  "maxRejects",
  "rejectReason",
  "workers",
  "partBytes",
];
/** Batches go out when all tables together hold this many bytes. */
const BATCHED_BYTES = 512 * 1024;

function parserOf({ type, scale }: Column): (text: string) => unknown {
  if (type === "text" || type === "struct") return String;
  return type === "unknown" ? JSON.parse : (converterOfType({ type, scale }, "") as (text: string) => unknown);
}

/** Adds the rows in a block of row bytes. */
function decode({ columns }: Table, block: Uint8Array, rows: Record<string, unknown>[]): void {
  const bytes = Buffer.from(block.buffer, block.byteOffset, block.length);
  const parsers = columns.map(parserOf);
  const blank = Object.fromEntries(columns.map(({ key }) => [key, null]));
  for (let at = 0; at < bytes.length; ) {
    const row: Record<string, unknown> = { ...blank };
    for (let index = 0; index < columns.length; index++) {
      const length = bytes.readInt32LE(at);
      at += 4;
      if (length === NULL) continue;
      row[columns[index].key] = parsers[index](bytes.toString("utf8", at, at + length));
      at += length;
    }
    rows.push(row);
  }
}

/** A store whose `flush` waits until the caller has taken the batches. */
class Batches implements TableStore {
  readonly encoding = { format: "rows", escapeFormulas: false } as const;
  private readonly handOut: (batches: TableBatch[]) => Promise<void>;
  private readonly rows = new Map<number, Record<string, unknown>[]>();
  private tables: readonly Table[] = [];
  private bytes = 0;

  constructor(handOut: Batches["handOut"]) {
    this.handOut = handOut;
  }

  get isFull(): boolean {
    return this.bytes >= BATCHED_BYTES;
  }

  async open(): Promise<null> {
    return null;
  }

  async begin({ tables }: Load): Promise<void> {
    this.tables = tables;
  }

  addBlock(table: number, { bytes }: Block): void {
    const rows = this.rows.get(table) ?? [];
    decode(this.tables[table], bytes, rows);
    this.rows.set(table, rows);
    this.bytes += bytes.length;
  }

  flush(): Promise<void> {
    const batches = [...this.rows]
      .sort(([a], [b]) => a - b)
      .map(([index, rows]) => ({ table: this.tables[index].name, rows }));
    this.rows.clear();
    this.bytes = 0;
    return this.handOut(batches);
  }

  save = this.flush;
  commit = this.flush;

  async abandon(): Promise<void> {}
}

export async function* tables(source: Source, given: TablesOptions = {}): AsyncGenerator<TableBatch, void, undefined> {
  const options = withOneMapping(given);
  const rules = Object.fromEntries(OWN_OPTIONS.map((name) => [name, OWN_RULES[name]]));
  const { limits } = validateOptions(options, { ...STREAM_RULES, ...rules });
  checkRejecting(options);
  const stopper = new AbortController();
  const all = { ...options, signal: AbortSignal.any([stopper.signal, options.signal ?? []].flat()) };
  let offer = (_batches: TableBatch[]) => {};
  let goOn = () => {};
  const nextOffer = () =>
    new Promise<TableBatch[]>((resolve) => {
      offer = resolve;
    });
  const store = new Batches(
    (batches) =>
      new Promise((resolve) => {
        goOn = resolve;
        if (stopper.signal.aborted) resolve();
        else offer(batches);
      }),
  );
  let offered = nextOffer();
  const job = new TablesJob(new SourceWatch(source, limits), store, all, readingOf(all)).run();
  // Raced again and again, the job's own promise would keep every batch.
  let outcome: Promise<unknown> | null = null;
  const end = () => {
    outcome = job;
    offer([]);
  };
  job.then(end, end);
  try {
    while (!outcome) {
      const batches = await offered;
      offered = nextOffer();
      yield* batches;
      goOn();
    }
    await outcome;
  } finally {
    stopper.abort();
    goOn();
    await job.catch(() => {});
  }
}
