// The option `rejectDocuments`. Rows cannot be held back until their document ends, so a reading of its own finds the bad
// documents first, and all later readings skip them.

import { NOTHING, RecordCursor } from "../api/record-cursor.js";
import { readersOf } from "../api/row-readers.js";
import { STREAM_RULES } from "../api/stream.js";
import type { StreamOptions } from "../api/stream-options.js";
import { type Settings, validateOptions } from "../engine/options/settings.js";
import { AsyncPump } from "../engine/pump/async-pump.js";
import { textOfDtd } from "../engine/pump/pump.js";
import { Documents, hasDocuments } from "../input/documents.js";
import { Input } from "../input/input.js";
import { type DocumentPosition, nameOf, type Origin, originOf, type Source } from "../input/source.js";
import type { SourceWatch } from "../input/watch.js";
import { rereading } from "../mapping/infer/node.js";
import type { Selector } from "../selector/selector.js";
import { END, NO_TAG } from "../tree/builder.js";
import { XmlError } from "../util/errors.js";
import { hasHint, hinted, option } from "../util/hints.js";
import { type Reject, rejectedDocument } from "./rejects.js";
import { keyOf } from "./tables/digests.js";

const CODES_OF_CONTENT = ["MALFORMED", "TRUNCATED", "ENCODING", "ENTITY", "INVALID", "LIMIT"];

/** Limits over all documents, and the choice among an archive's entries, belong to the call. */
const isOfCall = (error: XmlError): boolean =>
  hasHint(error, "limit", "inputBytes", "entries") || (hasHint(error, "option", "entry") && !error.isOneOfMany);

const isOfContent = (error: XmlError): boolean =>
  CODES_OF_CONTENT.some((code) => error.code === `ERR_XML_${code}`) && !isOfCall(error);

/** For an error met although the bytes arrived. Then the other two codes mean a corrupt archive or an error page. */
const isOfDocument = (error: unknown): error is XmlError =>
  error instanceof XmlError &&
  !("syscall" in Object(error.cause)) &&
  (isOfContent(error) || (["ERR_XML_SOURCE", "ERR_XML_HTTP"].includes(error.code) && !isOfCall(error)));

/** Points to the option, if one of many documents has ended a job that lacks it. */
export function suggestRejecting(error: unknown): unknown {
  if (!(error instanceof XmlError) || !error.isOneOfMany) return error;
  if (!isOfContent(error) && !/^The \w+ data is malformed/.test(error.reason)) return error;
  return new XmlError(error.code, hinted`${error}. ${option("rejectDocuments")} passes over this document`, error);
}

/** Throws the document's first error. It builds only the root. */
async function readThrough(origin: Origin, settings: Settings): Promise<void> {
  const pump = new AsyncPump(origin, settings);
  const { builder } = pump;
  try {
    await pump.drive(() => {
      for (let kind = builder.advance(false); kind !== NO_TAG; kind = builder.advance(false)) {
        if (kind === END) builder.close();
        else if (builder.current) builder.skip();
        else {
          const root = builder.open();
          // An error page can be well-formed, and would pass for a document with no records.
          if (root.name.toLowerCase() === "html" && !root.namespace && !settings.acceptsHtml) {
            const reason = "The document is an HTML page, perhaps a login or error page";
            throw new XmlError("ERR_XML_MALFORMED", reason, root._errorDetails);
          }
        }
      }
      return false;
    });
  } finally {
    await pump.close();
  }
}

/** Throws if a record or a text in it is past a limit. */
async function readRecords(origin: Origin, settings: Settings, pattern: Selector): Promise<void> {
  const { textBytes, recordBytes } = settings.limits;
  const cursor = new RecordCursor(origin, readersOf(pattern), settings, {}, { skims: textBytes >= recordBytes });
  try {
    await cursor.drive(() => {
      while (cursor.take() !== NOTHING);
      return false;
    });
  } finally {
    await cursor.pump.close();
  }
}

/** Reads `dtd` once. An error in it would otherwise be blamed on every document. */
async function withCheckedDtd(settings: Settings): Promise<Settings> {
  if (!settings.dtd) return settings;
  const empty = originOf("<a/>");
  const pump = new AsyncPump(empty, settings);
  const dtd = originOf({ xml: textOfDtd(await pump.readDtd().finally(() => pump.close())) });
  await readThrough(empty, { ...settings, dtd, schema: null, onProgress: null });
  return { ...settings, dtd };
}

interface Checked {
  readonly name: string | null;
  /** Whether it could hold a record or a text that is past a limit. */
  isLong: boolean;
  reject: Reject | null;
}

const ONLY: DocumentPosition = { file: 0, entry: 0, hash: 0, offset: 0, unpacked: 0 };

export class RejectedDocuments {
  /** In document order. */
  rejects: readonly Reject[] = [];
  private readonly origin: Origin;
  private readonly settings: Settings;
  private readonly documents = new Map<string, Checked>();
  /** The number of rejects before the first document of each name. */
  private readonly counts = new Map<string | null, number>();

  private constructor(origin: Origin, settings: Settings) {
    this.origin = origin;
    this.settings = settings;
  }

  /** Checks each document, and does the work with a source that is still to be read. */
  static find<Result>(
    watch: SourceWatch,
    reading: StreamOptions,
    work: (rejected: RejectedDocuments, source: Source) => Promise<Result>,
  ): Promise<Result> {
    watch.expectSecondPass();
    return rereading(watch.source, async (source) => {
      const settings = await withCheckedDtd(validateOptions({ ...reading, onWarning: undefined }, STREAM_RULES));
      const rejected = new RejectedDocuments(originOf(source), settings);
      await rejected.check(readThrough, () => true);
      watch.check();
      return work(rejected, source);
    });
  }

  readonly skips = (position: DocumentPosition): boolean => Boolean(this.documents.get(keyOf(position))?.reject);

  /** Whether no document is left to read. */
  get areAll(): boolean {
    return [...this.documents.values()].every(({ reject }) => reject);
  }

  countBefore(name: string | null): number {
    return this.counts.get(name) ?? 0;
  }

  /** Only the pattern tells whether a record is too long. Such a document must not shape the choice, which is then made again. */
  async choose<Choice extends { readonly pattern: Selector } | null>(choose: () => Promise<Choice>): Promise<Choice> {
    const isLeft = (document?: Checked) => Boolean(document?.isLong && !document.reject);
    while (true) {
      const left = [...this.documents.values()].filter(isLeft);
      if (left.length === 0) return choose();
      const { length } = this.rejects;
      try {
        const choice = await choose();
        if (!choice) return choice;
        await this.check((origin, settings) => readRecords(origin, settings, choice.pattern), isLeft);
        if (this.rejects.length === length) return choice;
      } catch (error) {
        if (!(error instanceof XmlError) || !hasHint(error, "limit", "recordBytes", "textBytes")) throw error;
        const named = left.filter(({ name }) => name === error.source);
        if (named.length !== 1) throw error;
        named[0].reject = rejectedDocument(error);
        this.list();
      }
    }
  }

  private async check(read: typeof readThrough, isWanted: (document?: Checked) => boolean): Promise<void> {
    const { origin, settings } = this;
    const longest = Math.min(settings.limits.recordBytes, settings.limits.textBytes);
    const source = hasDocuments(origin, settings) ? new Documents(origin, settings) : new Input(origin, settings);
    const all = source instanceof Input ? [{ name: nameOf(origin), position: ONLY, input: source }] : source.all();
    try {
      for await (const { name, position, input } of all) {
        const key = keyOf(position);
        if (!isWanted(this.documents.get(key))) continue;
        const checked: Checked = { name, isLong: false, reject: null };
        try {
          await read({ kind: "document", document: { name, input } }, settings);
          checked.isLong = input.length > longest;
        } catch (error) {
          settings.signal?.throwIfAborted();
          const thrown = source instanceof Input ? asOnly(error) : error;
          if (source.hasFailedToRead || !isOfDocument(thrown)) throw thrown;
          checked.reject = rejectedDocument(thrown);
        }
        this.documents.set(key, checked);
      }
    } finally {
      await source.close();
    }
    this.list();
  }

  private list(): void {
    const rejects: Reject[] = [];
    this.counts.clear();
    for (const { name, reject } of this.documents.values()) {
      if (!this.counts.has(name)) this.counts.set(name, rejects.length);
      if (reject) rejects.push(reject);
    }
    this.rejects = rejects;
  }
}

const asOnly = (error: unknown): unknown =>
  error instanceof XmlError
    ? new XmlError(error.code, error, { ...error, cause: error.cause, isOneOfMany: false })
    : error;
