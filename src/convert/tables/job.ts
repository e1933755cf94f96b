// A job that writes related tables. It opens the store, chooses the mapping, and has a `Run` fill the sink.

import { resolve } from "node:path";
import type { StreamOptions } from "../../api/stream-options.js";
import { requireSimd } from "../../backends/registry.js";
import { validateOptions } from "../../engine/options/settings.js";
import type { Source } from "../../input/source.js";
import { SourceWatch } from "../../input/watch.js";
import { withContext } from "../../mapping/infer/index.js";
import { rereading } from "../../mapping/infer/node.js";
import { checkInferTypes } from "../../mapping/infer/open-types.js";
import { kindsOfRecord } from "../../mapping/kinds.js";
import { Mapping } from "../../mapping/mapping.js";
import { isTableMapping, type TableMapping } from "../../mapping/tables/saved.js";
import { xsdOf } from "../../mapping/xsd.js";
import { isSameFile, protectOptionFiles, protectSources, type Written } from "../../output/overwrite.js";
import type { Selector } from "../../selector/selector.js";
import { badOption, quotedName, XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import { onDemand } from "../../util/runtime/on-demand.js";
import { notByKey } from "../by-key.js";
import { warningsOf } from "../caveats.js";
import { openDatabase } from "../database/index.js";
import { pathOf } from "../destinations.js";
import { dialectOf, refuseDialect } from "../dialect.js";
import type { Encoding } from "../encode/encoder.js";
import { parseFields } from "../fields.js";
import { chooseFormat } from "../formats.js";
import { checkTotal } from "../max-rejects.js";
import type { Converted, ConvertOptions } from "../options.js";
import { RejectedDocuments } from "../rejected-documents.js";
import { lineOf } from "../rejects.js";
import { hashOfJob, parquetCannotResume } from "../resume/open.js";
import { Run } from "../run.js";
import { noStatistics, rescuedWarning, unmatchedWarnings } from "../statistics.js";
import { REJECTS, TARGET } from "../words.js";
import { certainDataset, chooseMapping, surveyOptionsOf } from "./choice.js";
import { type Digested, Digests, digestsOf, keyOf } from "./digests.js";
import { TableFiles } from "./files.js";
import { tablesTranscoder } from "./plan.js";
import { checkSameKind } from "./records/stored.js";
import { type RelatedTables, relatedTablesOf } from "./related.js";
import { type Choices, TablesSink } from "./sink.js";
import type { Database, Dataset, TableStore } from "./store.js";
import type { TablesTarget } from "./target.js";

const loadThreads = onDemand(option("workers"), () => import("../threads.js"));

const isDatabase = (store: TableStore): store is Database => "datasets" in store;

function checkCall(options: ConvertOptions): void {
  requireSimd(validateOptions({ backend: options.backend }).backend, "Writing related tables");
  if (options.inferTypes) checkInferTypes(options);
  if (options.wholeRecords)
    throw badOption(hinted`A whole record does not go with related tables; name the columns with ${option("fields")}`);
  for (const name of ["from", "to"] as const)
    if (options[name]) throw badOption(hinted`${option(name)} does not go with related tables`);
  // With `append`, the stored mapping may be one that has a use for them.
  if (!options.append && !recordMappingOf(options)) refuseKeeping(options);
}

function refuseKeeping(options: ConvertOptions): void {
  for (const name of ["keep", "keepLast"] as const)
    if (options[name])
      throw badOption(hinted`${option(name)} does not go with related tables, unless a record's mapping gives them`);
}

/** The caller's ordinary mapping, if there is one. */
function recordMappingOf({ mapping, fields, pattern }: ConvertOptions): Mapping<unknown> | null {
  if (fields) return new Mapping(pattern as string | Selector, parseFields(fields));
  return mapping instanceof Mapping ? mapping : null;
}

function savedOrNull(related: RelatedTables): Choices["mapping"] {
  try {
    return related.toJSON();
  } catch (error) {
    if (error instanceof XmlError) return null;
    throw error;
  }
}

function resultOf({ pattern, tables, isSparse }: RelatedTables, { rejected, statistics }: Run["tally"]): Converted {
  const counts = tables.map((_, index) => statistics.tableRows?.[index] ?? 0);
  const made = tables
    .map((table, index) => ({ ...table, count: counts[index] }))
    .filter(({ count }) => count > 0 || !isSparse);
  const names = new Set(made.map(({ name }) => name));
  return {
    rows: counts.reduce((sum, count) => sum + count, 0),
    rejected,
    slowRows: statistics.slowRows,
    columns: made.reduce((sum, { columns }) => sum + columns.length, 0),
    pattern: pattern.text,
    outside: {},
    tables: Object.fromEntries(made.map(({ name, count }) => [name, count])),
    parents: Object.fromEntries(made.map(({ name, parents }) => [name, parents.filter((parent) => names.has(parent))])),
  };
}

const NO_TABLES = { rows: 0, slowRows: 0, columns: 0, pattern: "", outside: {}, tables: {}, parents: {} };

export class TablesJob {
  private readonly watch: SourceWatch;
  private readonly store: TableStore;
  private readonly sink: TablesSink;
  private readonly options: ConvertOptions;
  private reading: StreamOptions;
  private rejected: RejectedDocuments | undefined;
  private hashed: Promise<Digested[]> | null = null;

  /** `reading` has the options that are about the input. */
  constructor(watch: SourceWatch, store: TableStore, options: ConvertOptions, reading: StreamOptions) {
    checkCall(options);
    this.watch = watch;
    this.store = store;
    this.sink = new TablesSink(store, options);
    this.options = options;
    this.reading = reading;
  }

  private get infers(): boolean {
    const { mapping, fields, inferTypes } = this.options;
    return !mapping && !fields && (!xsdOf(this.reading) || inferTypes === true);
  }

  async run(): Promise<Converted> {
    const { sink, watch, options, reading } = this;
    const { append, resume, workers = 1 } = options;
    const isReadOnce =
      !this.infers && !options.withParents && !(isDatabase(this.store) && (append || resume || workers > 1));
    const loadAll = (dtd: Source | undefined) => {
      this.reading = { ...reading, dtd };
      if (options.rejectDocuments)
        return RejectedDocuments.find(watch, this.reading, async (rejected, source) => {
          this.rejected = rejected;
          const result = await this.load(source);
          return { ...result, rejectedDocuments: rejected.rejects.length };
        });
      if (isReadOnce) return this.load(watch.source);
      watch.expectSecondPass();
      return rereading(watch.source, (source) => this.load(source));
    };
    try {
      await sink.open();
      return await (reading.dtd ? rereading(reading.dtd, loadAll) : loadAll(undefined));
    } catch (error) {
      await sink.fail(error);
      throw watch.causeOf(error);
    }
  }

  private digests(source: Source): Promise<Digested[]> {
    this.hashed ??= this.rejected?.areAll ? Promise.resolve([]) : digestsOf(source, this.reading);
    return this.hashed;
  }

  /** Leaves out the documents that the dataset has, and gives the others. Null if there is nothing to load. */
  private async newDocuments(source: Source, database: Database, dataset: string): Promise<Digested[] | null> {
    const { append, onWarning } = this.options;
    const all = await this.digests(source);
    const known = await database.loadedAmong(
      dataset,
      all.map(({ digest }) => digest),
    );
    if (!append && !all.every(({ digest }) => known.has(digest))) return all;
    const fresh = all.filter(({ digest, source }) => {
      if (!known.has(digest)) return known.add(digest);
      const name = source === null ? "The document" : quotedName(source);
      onWarning?.(
        new XmlError(
          "ERR_XML_SOURCE",
          hinted`${name} was loaded before, so ${option(append ? "append" : "resume")} skips it`,
        ),
      );
      return false;
    });
    const keys = new Set(fresh.map(({ key }) => key));
    if (fresh.length < all.length) this.reading = { ...this.reading, skips: (position) => !keys.has(keyOf(position)) };
    return fresh.length > 0 ? fresh : null;
  }

  /** Ends a job that has no document to load, and gives the number of rejects. */
  private async loadNothing(): Promise<number> {
    const { sink, options } = this;
    const rejects = this.rejected?.rejects ?? [];
    // A job that `resume` finds finished keeps the rejects that it wrote then.
    if (rejects.length === 0 || !(options.append || this.rejected?.areAll)) {
      await sink.fail(null);
      return rejects.length;
    }
    await sink.begin({ mapping: null, firstId: 0 });
    for (const reject of rejects) await sink.addReject(lineOf(reject, "-", options.rejectReason));
    checkTotal({ count: 0, rejected: rejects.length }, options.maxRejects);
    await sink.commitOnlyRejects();
    return rejects.length;
  }

  /** Null if no document is left to infer from. */
  private async choose(source: Source, database: Database | null, datasets: readonly Dataset[]) {
    const { options, rejected } = this;
    const { append } = options;
    const { earlier } = this.sink;
    if (rejected?.areAll && this.infers) return null;
    if (rejected) [this.reading, this.hashed] = [{ ...this.reading, skips: rejected.skips }, null];
    // Known early, it spares inference the documents that were loaded before.
    const certain = append && !earlier ? certainDataset(datasets, options) : null;
    const documents = database && certain ? await this.newDocuments(source, database, certain.name) : undefined;
    const own = recordMappingOf(options);
    const { withParents, withSource } = options;
    const chosen =
      (own &&
        (await withContext(source, own, { ...surveyOptionsOf(options, this.reading), withParents, withSource }))) ??
      earlier?.mapping ??
      (documents === null ? (certain?.mapping as TableMapping) : null) ??
      (await chooseMapping(source, options, this.reading, append ? datasets : null));
    if (isTableMapping(chosen)) refuseKeeping(options);
    if (append && chosen instanceof Mapping && kindsOfRecord(chosen)) throw notByKey("append");
    const rescue = Boolean(options.rescue || append) && !options.fields;
    const related = relatedTablesOf(chosen, rescue);
    return { related, pattern: related.pattern, rescue, certain, documents };
  }

  private async load(source: Source): Promise<Converted> {
    const { store, sink, watch, options } = this;
    const { append, resume, limit = Infinity, workers = 1, partBytes, maxRejects, rejectReason } = options;
    const { earlier } = sink;
    const database = isDatabase(store) ? store : null;
    const datasets = database && (append || resume) ? await database.datasets() : [];
    const choose = () => this.choose(source, database, datasets);
    const choice = await (this.rejected?.choose(choose) ?? choose());
    if (!choice) return { ...NO_TABLES, rejected: await this.loadNothing() };
    const { related, rescue, certain } = choice;
    let { documents } = choice;
    const mapping = savedOrNull(related);
    const dataset = related.tables[0]?.name ?? "";
    if (append) checkSameKind(dataset, mapping, datasets);
    const { count = 0, rejected = 0, statistics = noStatistics() } = earlier ?? {};
    const tally = { count, rejected, statistics };
    const mayBeLoaded = append || (!earlier && !options.replace && datasets.some(({ name }) => name === dataset));
    if (database && mayBeLoaded && !certain) documents = await this.newDocuments(source, database, dataset);
    if (documents === null) return resultOf(related, { ...tally, rejected: rejected + (await this.loadNothing()) });
    watch.check();

    const firstId = earlier?.firstId ?? (append && database ? await database.nextId(dataset) : 0);
    const plan = { related, encoding: store.encoding, firstId, rescue };
    const transcoder = await tablesTranscoder(plan);
    if (earlier?.openRows) transcoder.openRows?.restore(earlier.openRows);
    const isThreaded = workers > 1 && limit === Infinity;
    // One reading of all the source hashes it on the way.
    const listener = database && !documents && !earlier && !isThreaded ? new Digests(source) : undefined;
    const reading = { ...this.reading, from: earlier?.checkpoint };
    const takesRejects = options.rejects !== undefined;
    const run = new Run(transcoder, sink, tally, {
      source,
      reading,
      takesRejects,
      limit,
      rejectedDocuments: this.rejected,
      maxRejects,
      rejectReason,
      resume,
      listener,
    });
    await store.begin({ tables: related.tables, isSparse: related.isSparse, mapping, isResumed: earlier !== null });
    await sink.begin({ mapping, firstId });
    if (isThreaded && run.needsReading)
      await (await loadThreads()).runInThreads(run, () => ({ ...plan, related: related.toJSON() }), {
        workers,
        partBytes,
      });
    else if (run.needsReading) await run.read(source, reading);
    await run.finish();
    if (database && limit === Infinity)
      database.addDocuments(documents ?? listener?.finish() ?? (await this.digests(source)));
    watch.check(isThreaded);
    await sink.commit();
    if (store instanceof TableFiles)
      for (const warning of warningsOf(statistics, store.headerCaveats)) options.onWarning?.(warning);
    if (statistics.matched.at(-1)) options.onWarning?.(rescuedWarning());
    if (options.fields && tally.count > 0)
      for (const warning of unmatchedWarnings(Object.keys(parseFields(options.fields)), statistics, false))
        options.onWarning?.(warning);
    return resultOf(related, tally);
  }
}

export async function convertToTables(
  source: Source,
  target: TablesTarget,
  options: ConvertOptions,
  reading: StreamOptions,
): Promise<Converted> {
  const { replace, append, resume, signal, onWarning, escapeFormulas = true } = options;
  const watch = new SourceWatch(source, validateOptions({ limits: options.limits }).limits);
  const rejects = pathOf(options.rejects);
  const protect = (written: readonly Written[]) => {
    protectSources(watch, written);
    protectOptionFiles(options, written);
  };
  const beforeWriting = (paths: readonly string[]) => {
    if (rejects !== undefined && paths.some((path) => resolve(path) === resolve(rejects) || isSameFile(path, rejects)))
      throw badOption(hinted`${TARGET} and ${REJECTS} need two different files`);
    protect(paths.map((file) => ({ file, label: "The output" })));
  };
  if (rejects !== undefined) protect([{ file: rejects, label: REJECTS }]);
  const jobOf = (format: string) => (resume ? hashOfJob(format, options) : undefined);
  if ("template" in target) {
    const format = chooseFormat(target.template, { ...options, fields: undefined }) as Encoding["format"];
    if (resume && format === "parquet") throw parquetCannotResume();
    const store = new TableFiles(
      target.template,
      { format, escapeFormulas, ...dialectOf(options) },
      { job: jobOf(format), signal, beforeWriting },
    );
    return new TablesJob(watch, store, options, reading).run();
  }
  if (options.format) throw badOption(hinted`A database has no ${option("format")}; leave that out`);
  refuseDialect(options, "a database");
  if (replace && append) throw badOption(hinted`Set either ${option("replace")} or ${option("append")}`);
  if ("sqlite" in target) beforeWriting([target.sqlite]);
  const database = await openDatabase(target, { replace, append, job: jobOf("database"), signal, onWarning });
  return new TablesJob(watch, database, options, reading).run();
}
