// The export engine's entry. It checks the call, chooses the mapping, and has a `Run` fill a `Sink`:
// on this thread, or with `workers` by way of threads.ts.

import { STREAM_RULES } from "../api/stream.js";
import type { StreamOptions } from "../api/stream-options.js";
import { validateOptions } from "../engine/options/settings.js";
import type { Source } from "../input/source.js";
import { SourceWatch } from "../input/watch.js";
import { mappingFromJSON } from "../mapping/from-json.js";
import { rereading } from "../mapping/infer/node.js";
import type { Mapping } from "../mapping/mapping.js";
import { isTableMapping } from "../mapping/tables/saved.js";
import type { Destination } from "../output/destination.js";
import { nothingToReplaceWith, protectSources } from "../output/overwrite.js";
import { toSelector } from "../selector/selector.js";
import { badOption } from "../util/errors.js";
import { hinted, option, type Reason } from "../util/hints.js";
import { onDemand } from "../util/runtime/on-demand.js";
import { withOneMapping } from "./by-key.js";
import { warningsOf } from "./caveats.js";
import { declaredMapping, withMapping } from "./choice.js";
import { nameOfDestination } from "./destinations.js";
import { dialectOf } from "./dialect.js";
import { namesOf, parseFields } from "./fields.js";
import { FileSink } from "./file-sink.js";
import { chooseFormat } from "./formats.js";
import { checkRejecting, OWN_RULES, readingOf } from "./option-rules.js";
import type { Converted, ConvertOptions, Format } from "./options.js";
import { shownCounts } from "./outside.js";
import { OwnFiles } from "./own-files.js";
import { framingsOf, mappingOfFields, type Plan, planToJson, type Selection, transcoderOf } from "./plan.js";
import { RejectedDocuments, suggestRejecting } from "./rejected-documents.js";
import type { Resumable } from "./resume/state.js";
import { passesBroken, Run } from "./run.js";
import { noStatistics, rescuedWarning, unmatchedWarnings } from "./statistics.js";
import { tablesTargetOf } from "./tables/target.js";
import { TARGET } from "./words.js";

const loadThreads = onDemand(option("workers"), () => import("./threads.js"));
const loadTables = onDemand("related tables", () => import("./tables/job.js"));
const loadOpenTypes = onDemand(option("inferTypes"), () => import("../mapping/infer/open-types.js"));
const loadResume = onDemand(option("resume"), () => import("./resume/open.js"));

function refuseContext(options: ConvertOptions, what: Reason): void {
  for (const name of ["withParents", "withSource"] as const)
    if (options[name]) throw badOption(hinted`${option(name)} does not go with ${what}`);
}

/** The records of `fields` or `wholeRecords`; null if they have a mapping. It refuses options that do not go together. */
function selectionOf(options: ConvertOptions): Selection | null {
  const { mapping, pattern, text, fields, wholeRecords, rescue } = options;
  if (mapping && (pattern !== undefined || text))
    throw badOption(
      hinted`A mapping has its own pattern and types; leave out ${option("pattern")} and ${option("text")}`,
    );
  if (!fields && !wholeRecords) return null;
  if (pattern === undefined || (fields && wholeRecords))
    throw badOption(hinted`Set either ${option("fields")} or ${option("wholeRecords")}, with a ${option("pattern")}`);
  if (rescue)
    throw badOption(hinted`${option("rescue")} cannot go with ${option("fields")} or ${option("wholeRecords")}`);
  if (wholeRecords) refuseContext(options, hinted`whole records; name the columns with ${option("fields")}`);
  if (fields) parseFields(fields);
  return { pattern: toSelector(pattern), fields };
}

/** A call that has been checked, and whose outputs are open. */
interface Job {
  readonly options: ConvertOptions;
  /** The options that are about the input. */
  readonly reading: StreamOptions;
  readonly watch: SourceWatch;
  readonly format: Format;
  readonly sink: FileSink;
  readonly resumable: Resumable | null;
  readonly rejectedDocuments?: RejectedDocuments;
}

async function write(job: Job, records: Plan["records"], source: Source): Promise<Converted> {
  const { options, watch, format, sink, resumable } = job;
  const { escapeFormulas = true, limit = Infinity, workers = 1, partBytes, maxRejects, rejectReason, resume } = options;
  const plan: Plan = { records, format, escapeFormulas, dialect: dialectOf(options), rescue: options.rescue };
  const [transcoder, [framing]] = await Promise.all([transcoderOf(plan), framingsOf(plan)]);
  const earlier = resumable?.earlier;
  const { count = 0, rejected = 0 } = earlier ?? {};
  const tally = { count, rejected, statistics: earlier?.statistics ?? noStatistics() };
  const reading = { ...job.reading, from: earlier?.checkpoint ?? options.from };
  const takesRejects = options.rejects !== undefined;
  const run = new Run(transcoder, sink, tally, {
    source,
    reading,
    takesRejects,
    limit,
    rejectedDocuments: job.rejectedDocuments,
    maxRejects,
    rejectReason,
    resume,
  });

  const isThreaded = workers > 1 && limit === Infinity && run.needsReading;
  sink.begin(framing);
  try {
    if (isThreaded) await (await loadThreads()).runInThreads(run, () => planToJson(plan), { workers, partBytes });
    else if (run.needsReading) await run.read(source, reading);
  } catch (error) {
    throw watch.causeOf(error);
  }
  await run.finish();
  watch.check(isThreaded);

  const { statistics } = tally;
  const lacksStatistics = resumable?.lacksStatistics ?? false;
  const warnings = warningsOf(statistics, framing.headerCaveats);
  if (tally.count > (lacksStatistics ? count : 0))
    warnings.push(...unmatchedWarnings(namesOf(options.fields), statistics, lacksStatistics));
  if (plan.rescue && statistics.matched.at(-1)) warnings.push(rescuedWarning());
  for (const warning of warnings) options.onWarning?.(warning);
  return {
    rows: tally.count,
    rejected: tally.rejected,
    ...(options.rejectDocuments && { rejectedDocuments: statistics.rejectedDocuments ?? 0 }),
    slowRows: statistics.slowRows,
    columns: framing.columnCount,
    pattern: records.pattern.text,
    outside: shownCounts(statistics.outside),
  };
}

/** The mapping of records that no document has shown. */
const withoutColumns = (pattern: ConvertOptions["pattern"]): Mapping<unknown> =>
  mappingFromJSON({ version: 1, pattern: toSelector(pattern ?? "/*/*").text, exhaustive: true, fields: [] });

function withRecords<Result>(
  job: Job,
  selection: Selection | null,
  source: Source,
  work: (records: Plan["records"], source: Source) => Promise<Result>,
): Promise<Result> {
  const { options, reading, resumable } = job;
  const { pattern, text, limit, withParents, withSource } = options;
  const takesRejects = options.rejects !== undefined;
  if (selection && !withParents && !withSource) return work(selection, source);
  const own = selection ? mappingOfFields(selection) : (options.mapping as Mapping<unknown> | undefined);
  // A resumed run's mapping has all its fields.
  const saved = !own && resumable?.mapping ? mappingFromJSON(resumable.mapping) : undefined;
  const mapping = own ?? saved;
  const inferring = {
    ...{ ...reading, inferTypes: options.inferTypes, text, limit },
    ...(!saved && { withParents, withSource }),
    onBroken: passesBroken(takesRejects, reading) ? () => {} : undefined,
    onInvalid: takesRejects ? () => {} : reading.onInvalid,
  };
  if (job.rejectedDocuments?.areAll)
    return work(selection ?? mapping ?? declaredMapping(pattern, inferring) ?? withoutColumns(pattern), source);
  return withMapping(job.watch, { mapping, pattern, source }, inferring, (chosen, source) => {
    if (resumable && !mapping) resumable.mapping = chosen.toJSON();
    const context = selection && chosen.toJSON().fields.slice(own?.fields.length);
    return work(context ? { ...selection, context } : chosen, source);
  });
}

function writeRecords(job: Job, selection: Selection | null): Promise<Converted> {
  const { watch, options, reading, resumable } = job;
  if (!options.rejectDocuments)
    return withRecords(job, selection, watch.source, (records, source) => write(job, records, source));
  return RejectedDocuments.find(watch, reading, async (rejectedDocuments, source) => {
    const checked = { ...job, rejectedDocuments, reading: { ...reading, skips: rejectedDocuments.skips } };
    const stored = resumable?.mapping;
    const records = await rejectedDocuments.choose<Plan["records"]>(async () => {
      // A choice that is made again must not take the last one for that of an earlier run.
      if (resumable) resumable.mapping = stored;
      return withRecords(checked, selection, source, async (chosen) => chosen);
    });
    return write(checked, records, source);
  });
}

export const convert = (source: Source, target: Destination, options: ConvertOptions = {}): Promise<Converted> =>
  convertTo(source, target, options).catch((error) =>
    Promise.reject(options?.rejectDocuments ? error : suggestRejecting(error)),
  );

async function convertTo(source: Source, target: Destination, given: ConvertOptions): Promise<Converted> {
  const options = withOneMapping(given);
  const { limits } = validateOptions(options, { ...STREAM_RULES, ...OWN_RULES });
  checkRejecting(options);
  const reading = readingOf(options);
  if (options.inferTypes) (await loadOpenTypes()).checkInferTypes(options);
  const selection = selectionOf(options);
  const tablesTarget = tablesTargetOf(target, options);
  const flag = options.replace ? "replace" : options.append ? "append" : null;
  if (flag && (!tablesTarget || "template" in tablesTarget))
    throw badOption(hinted`${option(flag)} needs a database as ${TARGET}`);
  if (tablesTarget) return (await loadTables()).convertToTables(source, tablesTarget, options, reading);
  if (isTableMapping(options.mapping))
    throw badOption(hinted`The mapping is for related tables, so ${TARGET} must be a database, or have {table} in it`);
  // A resumed run goes on in the format that it began in.
  const newFormat = options.resume ? null : chooseFormat(nameOfDestination(target), options);
  const sink = new FileSink(target, options);
  try {
    const { written } = new OwnFiles(target, options);
    const watch = new SourceWatch(source, limits);
    const isInPlace = protectSources(watch, written);
    const [resumable, format] = newFormat ? [null, newFormat] : await (await loadResume()).openResumed(target, options);
    await sink.open(resumable);
    if (format === "xml") refuseContext(options, "XML output");
    const writeAll = (dtd: Source | undefined) => {
      const job = { options, reading: { ...reading, dtd }, watch, format, sink, resumable };
      return writeRecords(job, selection);
    };
    const result = await (reading.dtd ? rereading(reading.dtd, writeAll) : writeAll(undefined));
    if (isInPlace && result.rows === 0) throw nothingToReplaceWith();
    await sink.commit();
    return result;
  } catch (error) {
    await sink.fail(error);
    throw error;
  }
}
