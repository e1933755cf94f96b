// What src/print and the Wasm printer agree on. The AssemblyScript imports this file too, so it holds nothing but integers.
//
// A program is 32-bit words: its fields in order, and then the steps and texts that they point to, by distance in bytes
// from the program's start. Names are symbols: numbers that stay the same from one table of names to the next.

// What becomes of a record.
export const PRINTED = 0;
export const DECLINED = 1;
export const OUTPUT_FULL = 2;

// Forms of output.
export const OBJECTS = 0;
export const JSON_FIELDS = 1;
export const CSV_FIELDS = 2;

// Whitespace modes.
export const TRIM = 0;
export const PRESERVE = 1;
export const COLLAPSE = 2;

// A field's words. The lead is the UTF-8 that stands before its value.
export const FIELD_COUNT = 0;
export const FIELD_VALUE = 1;
export const FIELD_ATTRIBUTE = 2;
export const FIELD_STEPS = 3;
export const FIELD_STEPS_END = 4;
export const FIELD_LEAD = 5;
export const FIELD_LEAD_END = 6;
export const FIELD_MATCHES = 7;
export const FIELD_HAS_MATCHED = 8;
export const FIELD_SIZE = 9;

export const ONE = 0;
export const OPTIONAL = 1;
export const MANY = 2;

export const ATTRIBUTE_VALUE = 0;
export const OWN_TEXT = 1;
export const ALL_TEXT = 2;

// A step's words. Zero stands for any name, any position and no attribute. The value is UTF-16.
export const STEP_NAME = 0;
export const STEP_IS_ANY_DEPTH = 1;
export const STEP_POSITION = 2;
export const STEP_ATTRIBUTE = 3;
export const STEP_VALUE = 4;
export const STEP_VALUE_END = 5;
export const STEP_SIZE = 6;

export const PROGRAM_BYTES = 32768;

// The 16-bit words that describe one of the scanner's names.
export const NAME_AS_ELEMENT = 0;
export const NAME_AS_ATTRIBUTE = 1;
export const NAME_TRAITS = 2;
export const NAME_HIDDEN_BYTES = 3;
export const NAME_SIZE = 4;

export const MOST_NAMES = 8192;
/** Each name may have two, and a program has fewer than it has words. */
export const MOST_SYMBOLS = 24576;

// A name's traits.
export const IS_XML_SPACE = 1;
export const MAY_SAY_NIL = 2;
export const IS_DROPPED = 4;
/** An attribute of this name is not shown as it is written. */
export const IS_RENAMED = 8;
/** An element of this name has its attributes changed by a DTD. */
export const HAS_RULES = 16;
