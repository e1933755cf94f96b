// What the encoder's AssemblyScript calls a column. It imports this file too, so the file holds nothing but integers.

export const STRUCT = 0;
export const LIST = 1;
// All later ones are leaves.
/** A struct without members. */
export const PRESENCE = 2;
export const TEXT = 3;
/** What a caller's own converter gives. */
export const UNKNOWN = 4;
export const BOOLEAN = 5;
export const DAY = 6;
export const TIME = 7;
// All later ones are numbers.
/** An integer, or a decimal that is stored as one. */
export const INT64 = 8;
export const INT128 = 9;
export const DOUBLE = 10;
