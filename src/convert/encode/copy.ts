// The text format of PostgreSQL's COPY: https://www.postgresql.org/docs/current/sql-copy.html

import { givesDates } from "../../mapping/converters.js";
import { double } from "../../mapping/spellings.js";
import type { Column } from "../columns.js";
import { NULL } from "../rows/codes.js";
import { headAt, type RowEncoder } from "./flat.js";
import { toIsoDate } from "./iso-dates.js";

const TAB = 0x09;
const LINE_FEED = 0x0a;
const BACKSLASH = 0x5c;
const CAPITAL_N = 0x4e;

/** By byte, the letter that stands for it after a backslash, or 0. */
const ESCAPES = new Uint8Array(256);
for (const [byte, letter] of ["\\\\", "\tt", "\nn", "\rr"]) ESCAPES[byte.charCodeAt(0)] = letter.charCodeAt(0);

/** The most that `respell` adds to a value's length. */
const MAX_GROWTH = 32;

function respell(text: string, type: Column["type"]): string {
  if (type === "double") {
    // PostgreSQL refuses 1e999 and 1e-999, which the converter rounds.
    const value = double(text);
    return Number.isFinite(value) && value !== 0 ? text : Object.is(value, -0) ? "-0" : String(value);
  }
  // PostgreSQL would round to microseconds, perhaps into the next day.
  const iso = toIsoDate(text, type).replace(/(?<=\.\d{6})\d+/, "");
  if (iso[0] > "0") return iso;
  // It has no year 0, and no sign before a year.
  const year = Number.parseInt(iso, 10);
  const rest = iso.slice(iso.indexOf("-", 1));
  return `${String(year > 0 ? year : 1 - year).padStart(4, "0")}${rest}${year > 0 ? "" : " BC"}`;
}

export const putCopyLine: RowEncoder = (out, columns, rows, start, end) => {
  let to = out.add(2 * (end - start) + MAX_GROWTH * columns.length);
  const { bytes } = out;
  let at = start;
  for (const { type } of columns) {
    const head = headAt(rows, at);
    at += 4;
    if (head === NULL) {
      bytes[to++] = BACKSLASH;
      bytes[to++] = CAPITAL_N;
    } else if (type === "double" || givesDates(type)) {
      to += bytes.write(respell(rows.toString("utf8", at, at + head), type), to, "latin1");
      at += head;
    } else
      for (const valueEnd = at + head; at < valueEnd; at++) {
        const byte = rows[at];
        if (ESCAPES[byte] === 0) bytes[to++] = byte;
        else {
          bytes[to++] = BACKSLASH;
          bytes[to++] = ESCAPES[byte];
        }
      }
    bytes[to++] = TAB;
  }
  bytes[to - 1] = LINE_FEED;
  out.length = to;
};
