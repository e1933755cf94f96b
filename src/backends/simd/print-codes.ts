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
export const JSON_STRUCTS = 3;
export const CSV_STRUCTS = 4;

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

// A program of structs has members in the place of fields, and its first one is the record. A struct's members lie
// together. The last two words are the printer's own.
export const MEMBER_SOURCE = 0;
export const MEMBER_NAME = 1;
export const MEMBER_COUNT = 2;
export const MEMBER_TYPE = 3;
/** Of a number, the most digits after the point. Of a struct, the CSV cells that it has. */
export const MEMBER_EXTENT = 4;
export const MEMBER_INNER = 5;
export const MEMBER_INNER_END = 6;
export const MEMBER_LEAD = 7;
export const MEMBER_LEAD_END = 8;
export const MEMBER_FIRST_MATCH = 9;
export const MEMBER_MATCHES = 10;
export const MEMBER_SIZE = 11;

export const FROM_ATTRIBUTE = 0;
export const FROM_CHILD = 1;
export const FROM_OTHER_CHILDREN = 2;
export const FROM_TEXT = 3;
export const FROM_NAME = 4;

// Types. Those up to `AS_BOOLEAN` are written without quotes.
export const AS_NUMBER = 0;
export const AS_BIG_NUMBER = 1;
export const AS_BOOLEAN = 2;
export const AS_DAY = 3;
export const AS_DATE = 4;
export const AS_LOCAL_TIME = 5;
export const AS_TEXT = 6;
export const AS_STRUCT = 7;
export const AS_UNPRINTABLE = 8;

export const PROGRAM_BYTES = 65536;

// The 16-bit words that describe one of the scanner's names.
export const NAME_AS_ELEMENT = 0;
export const NAME_AS_ATTRIBUTE = 1;
export const NAME_TRAITS = 2;
export const NAME_HIDDEN_BYTES = 3;
export const NAME_SIZE = 4;

export const MOST_NAMES = 8192;
/** Each name may have two, and a program has fewer than half its words. */
export const MOST_SYMBOLS = 24576;

// A name's traits.
export const IS_XML_SPACE = 1;
export const MAY_SAY_NIL = 2;
export const IS_DROPPED = 4;
/** An attribute of this name is not shown as it is written. */
export const IS_RENAMED = 8;
/** An element of this name has its attributes changed by a DTD. */
export const HAS_RULES = 16;
export const IS_DECLARATION = 32;
