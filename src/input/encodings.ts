import { quoted, XmlError } from "../util/errors.js";
import { hinted, inOption } from "../util/hints.js";
import { TableTranscoder, type Transcoder, UnitTranscoder } from "./transcoders.js";

/** Labels that `TextDecoder` lacks, or takes for another encoding. */
const OWN_LABELS: readonly (readonly [RegExp, string])[] = [
  [/^utf[-_]?8$/, "utf-8"],
  [/^(utf-?16|(iso-10646-)?ucs-?2|unicode)$/, "utf-16"],
  [/^(utf-?32|(iso-10646-)?ucs-?4)$/, "utf-32"],
  [/^utf-?16-?le$/, "utf-16le"],
  [/^utf-?16-?be$/, "utf-16be"],
  [/^utf-?32-?le$/, "utf-32le"],
  [/^utf-?32-?be$/, "utf-32be"],
  [/^(iso[-_]?8859[-_]?1(:1987)?|latin-?1|l1|iso-ir-100|(cp|ibm)819|csisolatin1)$/, "iso-8859-1"],
  [/^((us-)?ascii|ansi_x3\.4-1968)$/, "us-ascii"],
  [/^cp932$/, "shift_jis"],
  [/^cp949$/, "euc-kr"],
  [/^cp950$/, "big5"],
  // GBK is a part of GB18030, and the standard decodes them alike.
  [/^(gbk|gb2312|cp936)$/, "gb18030"],
];

/** The canonical name of the encoding with this label, or null when it is unknown. */
export function encodingOf(label: string): string | null {
  const lower = label.trim().toLowerCase();
  try {
    return OWN_LABELS.find(([pattern]) => pattern.test(lower))?.[1] ?? new TextDecoder(lower).encoding;
  } catch {
    return null;
  }
}

export const unknownEncoding = (label: string): XmlError =>
  new XmlError(
    "ERR_XML_ENCODING",
    hinted`The encoding ${quoted(label)} is not known; if the input is in one that is, name that ${inOption("encoding")}`,
  );

export const isWide = (encoding: string): boolean => encoding.startsWith("utf-16") || encoding.startsWith("utf-32");

/** What a byte-order mark, or the zeros around a first ASCII character, show. */
export function encodingByPattern([a, b, c, d]: Uint8Array): string | null {
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if (a === 0 && b === 0 && (c === 0 ? d > 0 : c === 0xfe && d === 0xff)) return "utf-32be";
  if (c === 0 && d === 0 && (b === 0 ? a > 0 : a === 0xff && b === 0xfe)) return "utf-32le";
  if (a === 0 ? b > 0 : a === 0xfe && b === 0xff) return "utf-16be";
  return (b === 0 ? a > 0 : a === 0xff && b === 0xfe) ? "utf-16le" : null;
}

/** Null for UTF-8, which passes as it is. */
export function transcoderFor(encoding: string): Transcoder | null {
  if (encoding === "utf-8") return null;
  if (isWide(encoding)) return new UnitTranscoder(encoding.startsWith("utf-16") ? 2 : 4, !encoding.endsWith("be"));
  if (encoding === "iso-8859-1" || encoding === "us-ascii")
    return new UnitTranscoder(1, true, encoding === "us-ascii" ? 0x7f : 0xff);
  return new TableTranscoder(encoding);
}
