// Documents spell dates in many ways, and a database reads few of them as our converters do.

import { date } from "../../mapping/dates.js";
import type { Column } from "../columns.js";

const PLAIN_ISO = /^(?!0000)\d{4}-\d\d-\d\d(?:T(?!24)\d\d:\d\d:\d\d(?:\.\d{1,6})?(?:Z|[+-]\d\d:\d\d)?)?$/;
const PAST_MILLISECONDS = /\d[.,]\d{3}(\d+)/;

/**
 * Spells a date in the form of ISO 8601 that SQLite and PostgreSQL both read. One that has that form keeps it, with its
 * zone. Any other is given in UTC: `Thu, 03 Apr 2025 10:00 EST` becomes `2025-04-03T15:00:00Z`.
 */
export function toIsoDate(text: string, type: Column["type"]): string {
  if (PLAIN_ISO.test(text)) return text;
  const [day, time] = date(text).toISOString().slice(0, -1).split("T");
  if (type === "day") return day;
  const rest = PAST_MILLISECONDS.exec(text.replace(/\(.*/s, ""))?.[1] ?? "";
  return `${day}T${(time + rest).replace(/\.0+$/, "")}${type === "date" ? "Z" : ""}`;
}
