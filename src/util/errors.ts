import { type Hint, type Hinted, hint, type Reason, replaceHints, toHinted } from "./hints.js";
import { isError } from "./runtime/realms.js";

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

function describePlace({ line, column, path, source, isOneOfMany }: XmlErrorDetails): string {
  const shownPath = path && path.length > LONGEST_PATH_SHOWN ? `…${path.slice(-LONGEST_PATH_SHOWN)}` : path;
  const parts = [
    isOneOfMany && source && quotedName(source),
    line && `line ${line}`,
    column && `column ${column}`,
    shownPath && `in ${shownPath}`,
  ].filter(Boolean);
  return parts.length > 0 ? ` (${parts.join(", ")})` : "";
}

/** Every fault that the library finds. What is not known of its place is null. */
export class XmlError extends Error {
  override readonly name = "XmlError";
  readonly code: XmlErrorCode;
  /** The message without its place. */
  readonly reason: string;
  /** The options, limits and fields that `reason` speaks of, in order. */
  readonly hints: readonly Hint[];
  readonly line: number | null;
  readonly column: number | null;
  readonly offset: number | null;
  /** The innermost element that was open. */
  readonly path: string | null;
  /** The HTTP status, when that is what was wrong. */
  readonly status: number | null;
  /** The document's path or URL. */
  readonly source: string | null;
  /** With the option `excerpts`, the input around the position, if that was still at hand. */
  declare readonly excerpt?: ErrorExcerpt;
  /** @internal */
  declare readonly isOneOfMany?: true;

  constructor(code: XmlErrorCode, text: Reason, details: XmlErrorDetails = {}) {
    const { reason, hints } = toHinted(text);
    super(reason + describePlace(details), details.cause === undefined ? undefined : { cause: details.cause });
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
 * A copy of an error in another vocabulary, such as a command's flags or a form's labels. Only its hints' words change.
 * @param error An `XmlError`, or a plain copy of one, as a thread sends it.
 * @param wordsFor Gives the words for one hint. `hint.text` keeps the library's.
 */
export function rewordError(error: XmlError, wordsFor: (hint: Hint) => string): XmlError {
  const reworded = replaceHints(error, (old) => hint(old.kind, old.name, old.role, wordsFor(old)));
  return new XmlError(error.code, reworded, error);
}

/** The error with what it lacked of its place filled in. Other people's errors stay as they are. */
export function placed<Thrown>(error: Thrown, place: XmlErrorDetails | null): Thrown | XmlError {
  if (!(error instanceof XmlError) || !place) return error;
  const { line, column, offset } = error.line === null ? place : error;
  const { source, isOneOfMany } = error.source === null ? place : error;
  return new XmlError(error.code, error, {
    line,
    column,
    offset,
    path: error.path ?? place.path,
    status: error.status,
    source,
    isOneOfMany,
    excerpt: error.excerpt,
    // An error that names another source, such as a schema's file, has its offset there.
    excerptAt: source === place.source ? place.excerptAt : undefined,
    cause: error.cause,
  });
}

export const malformed = (reason: Reason): XmlError => new XmlError("ERR_XML_MALFORMED", reason);
export const badOption = (reason: Reason): XmlError => new XmlError("ERR_XML_OPTION", reason);
export const messageOf = (error: unknown): string => (isError(error) ? error.message : String(error));

/** The same with its hints, for an error that becomes part of another's reason. */
export const hintedMessageOf = (error: unknown): Reason =>
  error instanceof XmlError ? { reason: error.message, hints: error.hints } : messageOf(error);

const inQuotes = (text: string): string =>
  JSON.stringify(text).replace(/[\u007f-\u009f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);

/** Someone else's text for a message: short, in quotes, and with no character that a terminal obeys. */
export const quoted = (text: string): string => inQuotes(text.length > 80 ? `${text.slice(0, 80)}…` : text);

/** The same for a file's name, of which the end says most. */
export const quotedName = (name: string): string =>
  inQuotes(name.length > LONGEST_PATH_SHOWN ? `…${name.slice(-LONGEST_PATH_SHOWN)}` : name);

/** The name of a mapping's field, in quotes. */
export const fieldName = (name: string): Hinted => hint("field", name, "name", quotedName(name));
