import { withPosition, XmlError, type XmlErrorDetails } from "./errors.js";
import { type Hinted, hint, hinted } from "./hints.js";

/** Bounds on the input, for the `limits` option. Exceeding one throws `ERR_XML_LIMIT`. Each may be `Infinity`. */
export interface Limits {
  /** Elements open at once. Default: 10,000. */
  depth: number;
  /** Attributes on one element. Default: 100,000. */
  attributes: number;
  /** The length of one name. Default: 64 KiB. */
  nameBytes: number;
  /** The length of one stored text, attribute value or DOCTYPE. Default: 256 MiB. */
  textBytes: number;
  /** The length of one record of `stream` or `route`, as written. Default: 256 MiB. */
  recordBytes: number;
  /** The bytes that entities expand to, divided by the bytes read. It applies past 8 MiB. Default: 100. */
  entityAmplification: number;
  /** The length of the whole input, after decompression and over all its documents. No limit by default. */
  inputBytes: number;
  /** The files of `{ files }` and the entries of archives, together. Default: 1,000,000. */
  entries: number;
  /** The keys, IDs and references that validation holds at once. Default: 5,000,000. */
  keys: number;
}

export const MIB: number = 1024 * 1024;

/** The limits that apply unless the `limits` option overrides them. */
export const DEFAULT_LIMITS: Readonly<Limits> = Object.freeze({
  depth: 10_000,
  attributes: 100_000,
  nameBytes: 64 * 1024,
  textBytes: 256 * MIB,
  recordBytes: 256 * MIB,
  entityAmplification: 100,
  inputBytes: Number.POSITIVE_INFINITY,
  entries: 1_000_000,
  keys: 5_000_000,
});

/** No option lifts this, since JavaScript's strings end not far above it. */
export const LONGEST_STRING: number = 384 * MIB;

const EXCESS: Record<keyof Limits, string> = {
  depth: "Elements are nested more than # deep",
  attributes: "An element has more than # attributes",
  nameBytes: "A name is longer than # bytes",
  textBytes: "A text, attribute value or DOCTYPE is longer than # bytes",
  recordBytes: "A record is longer than # bytes",
  entityAmplification: "Entities expand to more than # times the input",
  inputBytes: "The input is longer than # bytes",
  entries: "The input has more than # files and archive entries",
  keys: "The schema needs more than # keys, IDs and references to be held",
};

export const raiseLimit = (name: keyof Limits): Hinted => hint("limit", name, "advice", `raise limits.${name}`);

export function overLimit(limits: Limits, name: keyof Limits): XmlError {
  const excess = EXCESS[name].replace("#", String(limits[name]));
  return new XmlError("ERR_XML_LIMIT", hinted`${excess}; if that is expected, ${raiseLimit(name)}`);
}

export function tooLongForAString(): XmlError {
  return new XmlError(
    "ERR_XML_LIMIT",
    `A tag or text is longer than ${LONGEST_STRING} bytes, the most that can be held`,
  );
}

/** Throws if a text of this many bytes may not be stored. */
export function checkTextBytes(limits: Limits, bytes: number, details: XmlErrorDetails | null = null): void {
  if (bytes > limits.textBytes) throw withPosition(overLimit(limits, "textBytes"), details);
  if (bytes > LONGEST_STRING) throw withPosition(tooLongForAString(), details);
}
