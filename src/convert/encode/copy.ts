// The text format of PostgreSQL's COPY: https://www.postgresql.org/docs/current/sql-copy.html

import { givesDates } from "../../mapping/converters.js";
import { double } from "../../mapping/spellings.js";
import type { Column } from "../columns.js";
import { NULL } from "../rows/codes.js";
import type { RowEncoder } from "./flat.js";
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

/** Whether any of four bytes is below a space, or a backslash: https://graphics.stanford.edu/~seander/bithacks.html */
function mayNeedEscape(word: number): boolean {
  const others = word ^ 0x5c5c5c5c;
  return ((((word - 0x20202020) & ~word) | ((others - 0x01010101) & ~others)) & 0x80808080) !== 0;
}

/** Gives where the copy ends. Most text is copied four bytes at a time. */
function putEscaped(out: DataView, outStart: number, rows: DataView, start: number, end: number): number {
  let to = outStart;
  for (let at = start; at < end; ) {
    if (at + 4 <= end) {
      const word = rows.getInt32(at, true);
      if (!mayNeedEscape(word)) {
        out.setInt32(to, word, true);
        to += 4;
        at += 4;
        continue;
      }
    }
    const byte = rows.getUint8(at++);
    if (ESCAPES[byte] !== 0) out.setUint8(to++, BACKSLASH);
    out.setUint8(to++, ESCAPES[byte] || byte);
  }
  return to;
}

const views = new WeakMap<Buffer, DataView>();

function viewOf(bytes: Buffer): DataView {
  let view = views.get(bytes);
  if (!view) {
    view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    views.set(bytes, view);
  }
  return view;
}

export const putCopyLine: RowEncoder = (out, columns, rows, start, end) => {
  let to = out.add(2 * (end - start) + MAX_GROWTH * columns.length);
  const { bytes } = out;
  const outView = viewOf(bytes);
  const rowsView = viewOf(rows);
  let at = start;
  for (const { type } of columns) {
    const head = rowsView.getInt32(at, true);
    at += 4;
    if (head === NULL) {
      bytes[to++] = BACKSLASH;
      bytes[to++] = CAPITAL_N;
    } else {
      if (type === "double" || givesDates(type))
        to += bytes.write(respell(rows.toString("utf8", at, at + head), type), to, "latin1");
      else to = putEscaped(outView, to, rowsView, at, at + head);
      at += head;
    }
    bytes[to++] = TAB;
  }
  bytes[to - 1] = LINE_FEED;
  out.length = to;
};
