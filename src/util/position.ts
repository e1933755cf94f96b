import { LINE_END_11 } from "./grammar.js";
import { utf8Length } from "./runtime/node.js";

/** A position in the input. Lines and columns count from 1; columns count characters. */
export interface Position {
  /** Bytes before this position, after decompression and as UTF-8. */
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

export const BEGINNING: Position = { offset: 0, line: 1, column: 1 };

/** The position `bytes` on from `origin`, past `lines` line ends and then `columns` characters. */
export function moved(origin: Position, bytes: number, lines: number, columns: number): Position {
  return { offset: origin.offset + bytes, line: origin.line + lines, column: (lines ? 1 : origin.column) + columns };
}

/** The position after `text`, which begins at `origin`. */
export function after(origin: Position, text: string, isXml11 = false): Position {
  const lines = text.split(isXml11 ? LINE_END_11 : /\r\n?|\n/);
  const last = lines[lines.length - 1].replace(/^\ufeff|[\udc00-\udfff]/g, "");
  return moved(origin, utf8Length(text), lines.length - 1, last.length);
}
