import type { Primitive } from "../simple-type.js";
import { BASE64_BINARY, HEX_BINARY } from "./binary.js";
import { DURATION } from "./durations.js";
import { momentSpace } from "./moments.js";
import { DECIMAL, DOUBLE, FLOAT } from "./numbers.js";
import type { Space } from "./space.js";
import { BOOLEAN, QUALIFIED_NAME, STRING } from "./strings.js";
import { URI } from "./uris.js";

export const SPACES: Readonly<Record<Primitive, Space>> = {
  string: STRING,
  boolean: BOOLEAN,
  decimal: DECIMAL,
  float: FLOAT,
  double: DOUBLE,
  duration: DURATION,
  dateTime: momentSpace("a date and time such as 2024-01-31T13:20:00Z", "year", "month", "day", "time"),
  time: momentSpace("a time such as 13:20:00", "time"),
  date: momentSpace("a date such as 2024-01-31", "year", "month", "day"),
  gYearMonth: momentSpace("a year and month such as 2024-01", "year", "month"),
  gYear: momentSpace("a year such as 2024", "year"),
  gMonthDay: momentSpace("a month and day such as --01-31", "month", "day"),
  gDay: momentSpace("a day of the month such as ---31", "day"),
  gMonth: momentSpace("a month such as --01", "month"),
  hexBinary: HEX_BINARY,
  base64Binary: BASE64_BINARY,
  anyURI: URI,
  QName: QUALIFIED_NAME,
  NOTATION: QUALIFIED_NAME,
};
