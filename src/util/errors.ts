import { type Hint, type Hinted, hint, type Reason, replaceHints, toHinted } from "./hints.js";
import { isError } from "./runtime/realms.js";

/**
 * What kind of error an `XmlError` is. Each code is `ERR_XML_` and one of:
 * - `MALFORMED`, `TRUNCATED`: the input is not well-formed, or ends early.
 * - `ENCODING`, `ENTITY`: the input has invalid bytes, or an entity that cannot be expanded.
 * - `LIMIT`: one of the `limits` was exceeded.
 * - `SOURCE`, `HTTP`: the source cannot be read or decompressed, or a request failed.
 * - `SELECTOR`, `OPTION`: a selector, pattern, option or argument is invalid.
 * - `BACKEND`, `DEPENDENCY`: a backend or a package is missing, or lacks a feature.
 * - `MAPPING`: a record does not fit its mapping.
 * - `SCHEMA`, `INVALID`: the schema itself is invalid, or the document violates it.
 * - `CHECKPOINT`: a checkpoint is corrupt, or belongs to another file, pattern or version.
 */
export type XmlErrorCode = `ERR_XML_${Kind}`;

type Kind =
  | "MALFORMED"
  | "TRUNCATED"
  | "ENCODING"
  | "ENTITY"
  | "LIMIT"
  | "SOURCE"
  | "HTTP"
  | "SELECTOR"
  | "BACKEND"
  | "DEPENDENCY"
  | "OPTION"
  | "MAPPING"
  | "SCHEMA"
  | "INVALID"
  | "CHECKPOINT";

/** The input on an error's line, on both sides of its position. It is the document's own text, with nothing escaped. */
export interface ErrorExcerpt {
  readonly before: string;
  readonly after: string;
}

/** Where an error happened and what caused it, for `new XmlError`. Each member becomes the property of that name. */
export interface XmlErrorDetails {
  line?: number | null | undefined;
  column?: number | null | undefined;
  offset?: number | null | undefined;
  path?: string | null | undefined;
  status?: number | null | undefined;
  source?: string | null | undefined;
  /** @internal Then the message names the source. */
  isOneOfMany?: boolean;
  excerpt?: ErrorExcerpt | undefined;
  /** @internal Gives the excerpt, while the input at that offset is at hand. */
  excerptAt?: ((offset: number) => ErrorExcerpt | undefined) | undefined;
  cause?: unknown;
}

const LONGEST_PATH_SHOWN = 200;

function describePosition({ line, column, path, source, isOneOfMany }: XmlErrorDetails): string {
  const shownPath = path && path.length > LONGEST_PATH_SHOWN ? `…${path.slice(-LONGEST_PATH_SHOWN)}` : path;
  const parts = [
    isOneOfMany && source && quotedName(source),
    line && `line ${line}`,
    column && `column ${column}`,
    shownPath && `in ${shownPath}`,
  ].filter(Boolean);
  return parts.length > 0 ? ` (${parts.join(", ")})` : "";
}

/**
 * An error that the library reports. Check `code` rather than the message. Parts of the position that are unknown are
 * null.
 * @example
 * ```js
 * try {
 *   await parse("books.xml");
 * } catch (error) {
 *   if (!(error instanceof XmlError)) throw error;
 *   console.error(error.code, error.line, error.column, error.reason);
 * }
 * ```
 */
export class XmlError extends Error {
  override readonly name = "XmlError";
  /** The kind of error. */
  readonly code: XmlErrorCode;
  /** The message without its position. */
  readonly reason: string;
  /** The options, limits and fields that `reason` speaks of, in order. */
  readonly hints: readonly Hint[];
  /** The line, counting from 1. */
  readonly line: number | null;
  /** The column in characters, counting from 1. */
  readonly column: number | null;
  /** The bytes before the error, after decompression and as UTF-8. */
  readonly offset: number | null;
  /** The path of the innermost open element, such as `/books/book`. */
  readonly path: string | null;
  /** The HTTP status, if the error is about one. */
  readonly status: number | null;
  /** The document's path or URL. */
  readonly source: string | null;
  /** With the option `excerpts`, the input around the position, if that was still at hand. */
  declare readonly excerpt?: ErrorExcerpt;
  /** @internal */
  declare readonly isOneOfMany?: true;

  /** Creates an error whose message is `text` followed by the position in `details`. */
  constructor(code: XmlErrorCode, text: Reason, details: XmlErrorDetails = {}) {
    const { reason, hints } = toHinted(text);
    super(reason + describePosition(details), details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.reason = reason;
    this.hints = hints;
    this.line = details.line ?? null;
    this.column = details.column ?? null;
    this.offset = details.offset ?? null;
    this.path = details.path ?? null;
    this.status = details.status ?? null;
    this.source = details.source ?? null;
    if (details.isOneOfMany) this.isOneOfMany = true;
    const excerpt = details.excerpt ?? (this.offset === null ? undefined : details.excerptAt?.(this.offset));
    if (excerpt) this.excerpt = excerpt;
  }
}

/**
 * Copies an error, with your own words for the options, limits and fields that it mentions, such as the flags of a
 * command or the labels of a form.
 * @param error An `XmlError`, or a plain copy of one, as a thread sends it.
 * @param wordsFor Returns the words for one hint. Return `hint.text` to keep the library's.
 * @example
 * ```js
 * rewordError(error, (hint) => (hint.kind === "option" ? `--${hint.name}` : hint.text));
 * ```
 */
export function rewordError(error: XmlError, wordsFor: (hint: Hint) => string): XmlError {
  const reworded = replaceHints(error, (old) => hint(old.kind, old.name, old.role, wordsFor(old)));
  return new XmlError(error.code, reworded, error);
}

/** Returns the error with any missing position, path and source filled in. Other kinds of error stay as they are. */
export function withPosition<Thrown>(error: Thrown, details: XmlErrorDetails | null): Thrown | XmlError {
  if (!(error instanceof XmlError) || !details) return error;
  const { line, column, offset } = error.line === null ? details : error;
  const { source, isOneOfMany } = error.source === null ? details : error;
  return new XmlError(error.code, error, {
    line,
    column,
    offset,
    path: error.path ?? details.path,
    status: error.status,
    source,
    isOneOfMany,
    excerpt: error.excerpt,
    // An error that names another source, such as a schema's file, has its offset there.
    excerptAt: source === details.source ? details.excerptAt : undefined,
    cause: error.cause,
  });
}

export const malformed = (reason: Reason): XmlError => new XmlError("ERR_XML_MALFORMED", reason);
export const badOption = (reason: Reason): XmlError => new XmlError("ERR_XML_OPTION", reason);
export const messageOf = (error: unknown): string => (isError(error) ? error.message : String(error));

/** Like `messageOf`, but keeps the hints, for an error that becomes part of another's reason. */
export const hintedMessageOf = (error: unknown): Reason =>
  error instanceof XmlError ? { reason: error.message, hints: error.hints } : messageOf(error);

const inQuotes = (text: string): string =>
  JSON.stringify(text).replace(/[\u007f-\u009f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);

/** Someone else's text for a message: short, in quotes, and with no character that a terminal obeys. */
export const quoted = (text: string): string => inQuotes(text.length > 80 ? `${text.slice(0, 80)}…` : text);

/** Like `quoted`, for a file's name. A long name keeps its end, which says most. */
export const quotedName = (name: string): string =>
  inQuotes(name.length > LONGEST_PATH_SHOWN ? `…${name.slice(-LONGEST_PATH_SHOWN)}` : name);

/** The name of a mapping's field, in quotes. */
export const fieldName = (name: string): Hinted => hint("field", name, "name", quotedName(name));
