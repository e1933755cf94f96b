// Why the scanner stopped. Shared with the AssemblyScript, so it holds nothing but integers.

export const OK = 0;
/** The input ran out, perhaps inside a token that is scanned again when more has come. */
export const MORE = 1;
/** A byte-order mark, declaration or DOCTYPE is next, which the prolog reader takes. */
export const PROLOG = 2;
/** The host wants the tape before the text goes on: an entity was long, or holds markup. */
export const PAUSED = 3;
/** An undefined entity stays as written. Only the host's `expand` says this. */
export const UNDEFINED_ENTITY = 4;
/** The host rejected an entity, and holds the error. */
export const REJECTED = 5;

export const BAD_BYTES = 6;
export const BAD_CHARACTER = 7;
export const BAD_NAME = 8;
export const BARE_AMPERSAND = 9;
export const BAD_CHARACTER_REFERENCE = 10;
export const SURROGATE_REFERENCE = 11;
export const CDATA_END_IN_TEXT = 12;
export const HYPHENS_IN_COMMENT = 13;
export const RESERVED_TARGET = 14;
export const UNKNOWN_MARKUP = 15;
export const UNCLOSED_TAG = 16;
export const NO_SPACE_BEFORE_ATTRIBUTE = 17;
export const NO_EQUALS = 18;
export const NO_QUOTE = 19;
export const LESS_THAN_IN_VALUE = 20;
export const DUPLICATE_ATTRIBUTE = 21;
export const MISMATCHED_END_TAG = 22;
export const STRAY_END_TAG = 23;
export const TEXT_OUTSIDE_ROOT = 24;
export const SECOND_ROOT = 25;
export const TOO_DEEP = 26;
export const TOO_MANY_ATTRIBUTES = 27;
export const NAME_TOO_LONG = 28;
export const VALUE_TOO_LONG = 29;
export const BAD_BYTES_IN_NAME = 30;
export const BARE_LESS_THAN = 31;
/** As LESS_THAN_IN_VALUE, where the value has not just lost its closing quote. */
export const BARE_LESS_THAN_IN_VALUE = 32;
export const COLON_IN_TARGET = 33;
/** Under `recover`, a tag outside any element is next. The host says whether it is junk. */
export const DOUBTFUL_ROOT = 34;
