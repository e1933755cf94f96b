import { documentsOf } from "../api/documents.js";
import type { Options } from "../engine/options/options.js";
import { type Settings, validateOptions } from "../engine/options/settings.js";
import { AsyncPump } from "../engine/pump/async-pump.js";
import { originOf, type Source } from "../input/source.js";
import { type Builder, END, NO_TAG } from "../tree/builder.js";
import { badOption, XmlError } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { AMOUNT, FUNCTION, type Rules } from "../util/option-rules.js";

/** The options of `validate`. */
export interface ValidateOptions extends Omit<Options, "schema" | "onInvalid" | "onBroken"> {
  /** Reading stops at this many errors; 100 unless set. With `onError`, it goes on with the next document. */
  maxErrors?: number | undefined;
  /** Reading stops after this many elements. */
  limit?: number | undefined;
}

/**
 * Takes each error as it is found, also the one that ends a document that is malformed or cannot be read.
 * `count` is 1 for a document's first error. A promise from it is awaited, and an exception stops all reading.
 */
export type ErrorHandler = (error: Error, count: number) => unknown;

/** What `validate` gives with `onError`: how many documents it read, and how many had errors. */
export interface ValidationSummary {
  /** How many documents were read. */
  readonly documents: number;
  /** How many of them had an error. */
  readonly failed: number;
}

/** A loaded schema, `doctype`, or the string `"doctype"`. */
export type AnySchema = NonNullable<Options["schema"]>;

const RULES: Rules = { maxErrors: AMOUNT, limit: AMOUNT, onError: FUNCTION };

/** Thrown to leave a tape, which could hold thousands of errors more. */
const ENOUGH = Symbol("enough");

/** Errors in the call itself, with which every other document would fail too. */
const CODES_OF_THE_CALL = ["ERR_XML_OPTION", "ERR_XML_SELECTOR", "ERR_XML_BACKEND", "ERR_XML_SCHEMA"];
const LIMITS_OVER_ALL_DOCUMENTS = ["inputBytes", "entries"];

const endsAllDocuments = (error: unknown): boolean =>
  error instanceof XmlError &&
  (CODES_OF_THE_CALL.includes(error.code) ||
    error.hints.some(({ kind, name }) => kind === "limit" && LIMITS_OVER_ALL_DOCUMENTS.includes(name)));

/** Reads sources without keeping any element. `limit` counts over all of them. */
class Checker {
  isAtLimit = false;
  private readonly settings: Settings;
  private readonly maxErrors: number;
  private elementsLeft: number;

  constructor(settings: Settings, maxErrors: number, limit: number) {
    this.settings = settings;
    this.maxErrors = maxErrors;
    this.elementsLeft = limit;
  }

  /** Yields the errors against the schema. Any other error is thrown after those that came before it. */
  async *errorsIn(source: Source): AsyncGenerator<XmlError> {
    let errorsLeft = Math.floor(this.maxErrors);
    const pump = new AsyncPump(originOf(source), this.settings, {
      collectsErrors: true,
      beforeInvalid() {
        if (builder.errors.length >= errorsLeft) throw ENOUGH;
      },
    });
    const builder: Builder = pump.builder;
    const takeErrors = () => {
      const found = builder.errors.splice(0).slice(0, errorsLeft);
      errorsLeft -= found.length;
      return found.map(({ error }) => error);
    };
    try {
      while (errorsLeft > 0 && !this.isAtLimit && (await pump.drive(() => this.passTape(builder)))) yield* takeErrors();
    } catch (error) {
      yield* takeErrors();
      if (error !== ENOUGH) throw error;
    } finally {
      await pump.close();
    }
  }

  /** The same, but it yields the error that ends the document too. */
  async *allErrorsIn(document: Source): AsyncGenerator<Error> {
    try {
      yield* this.errorsIn(document);
    } catch (error) {
      if (this.settings.signal?.aborted || endsAllDocuments(error)) throw error;
      yield error as Error;
    }
  }

  /** Gives whether there is a reason to stop: an error, or the limit. */
  private passTape(builder: Builder): boolean {
    while (!this.isAtLimit) {
      const kind = builder.advance(false);
      if (kind === NO_TAG) return builder.errors.length > 0;
      if (kind === END) builder.close()._unlist();
      else if (this.elementsLeft === Infinity) builder.skip();
      else if (--this.elementsLeft < 0) this.isAtLimit = true;
      else builder.open();
    }
    return true;
  }
}

/**
 * Checks each of a source's documents by itself, and hands every error to `onError` as it is found.
 * @param schema What `loadSchema` gave, `"doctype"`, or null to check only that the documents are well-formed.
 */
export function validate(
  source: Source,
  schema: AnySchema | null,
  options: ValidateOptions & { onError: ErrorHandler },
): Promise<ValidationSummary>;
/**
 * The validation errors, in document order. It rejects if the source is not well-formed.
 * @example
 * const errors = await validate("order.xml", await loadSchema("order.xsd"));
 */
export function validate(source: Source, schema: AnySchema, options?: ValidateOptions): Promise<XmlError[]>;
export async function validate(
  source: Source,
  schema: AnySchema | null,
  options: ValidateOptions & { onError?: ErrorHandler } = {},
): Promise<XmlError[] | ValidationSummary> {
  if (!schema && !(schema === null && options?.onError))
    throw badOption('validate needs a schema, which loadSchema gives, or "doctype"');
  const settings = validateOptions({ ...options, schema: schema ?? undefined }, RULES);
  const { maxErrors = 100, limit = Infinity, onError, ...reading } = options;
  if (maxErrors < 1) throw badOption(hinted`${option("maxErrors")} must be at least 1`);
  const checker = new Checker(settings, maxErrors, limit);
  if (!onError) {
    const errors: XmlError[] = [];
    for await (const error of checker.errorsIn(source)) errors.push(error);
    return errors;
  }
  const summary = { documents: 0, failed: 0 };
  for await (const document of documentsOf(source, reading)) {
    let count = 0;
    for await (const error of checker.allErrorsIn(document.source)) await onError(error, ++count);
    summary.documents++;
    if (count > 0) summary.failed++;
    if (checker.isAtLimit) break;
  }
  return summary;
}
