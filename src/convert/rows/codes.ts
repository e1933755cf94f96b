// Row bytes: the one form in which rows pass from the walk over the tape, or from a node, to an encoder.
// AssemblyScript imports this file too, so it holds nothing but integers.
//
// A row is the index of its table, and then its columns in order. The index and every head are 32-bit integers,
// little-endian and unaligned. A column is one of:
//
//   a list    its count as the head, then its items
//   a struct  the head 0, then its members
//   a value   the length of its UTF-8 as the head, then that
//   NULL      nothing more; any of the above but a list may be null
//   STORED    the value as Parquet stores it: 1 byte for a boolean, 4 for a day, 16 (big-endian) for a 38-digit
//             decimal, and else 8. Only rows for Parquet have these, so that its encoder need know no unusual spelling
//
//   <book id="7"><tag>a</tag></book>   →   0 | 1 "7" | 1 | 1 "a"
//
// A value is spelled as its column's type says:
//
//   numbers   as a JSON number, or INF, -INF or NaN. For Parquet: an integer or decimal has no exponent, and
//             fits its column; a double is any JSON number
//   boolean   true or false
//   dates     as in the document. For Parquet: 2025-04-03, perhaps with T10:00:00, up to three digits of a fraction,
//             and Z or +02:00; the year is from 0001 to 9999
//   unknown   JSON, except for a cell of CSV or TSV: see `CELL_TEXT`

export const NULL = -1;
export const STORED = -2;

/** In CSV, a value of a caller's own converter begins with one of these bytes, which is no part of it. */
export const CELL_TEXT = 0;
/** A number, which gets no formula escape. */
export const CELL_NUMBER = 1;
