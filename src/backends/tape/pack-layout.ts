// A pack is one whole element as one string: a header, a token for it and for each thing in it, and then their text.
//
//   header     text at | text before | offset | line | column      the last three of two units each, high and low
//   element    name | size | attributes | text's end | offset | line | column | text at
//   attribute  name | value's end          follows its element; a value begins where the last one ended
//   CDATA      SECTION | size | text at | text's end
//   comment    COMMENT_OR_PI | size | text at | its index in the name table
//
// `size` is the distance to the token after it and all that it holds. `attributes` is twice their number, plus
// HAS_XML_ATTRIBUTE. Positions in the text count from `text before`, so a part of a pack is a pack under another
// header. Positions in the input count from the header's, and those from the tape's origin.
//
// The AssemblyScript scanner imports this file too, so it holds nothing but integers.

/** No unit of a token reaches the surrogates, which a decoder might replace. */
export const MAX_UNITS = 0xd000;
export const COMMENT_OR_PI = 0xd001;
export const SECTION = 0xd002;
/** Packs are read by recursion. */
export const MAX_LEVELS = 64;

export const HEAD_TEXT_AT = 0;
export const HEAD_TEXT_BEFORE = 1;
export const HEAD_OFFSET = 2;
export const HEAD_LINE = 4;
export const HEAD_COLUMN = 6;
export const HEAD_SIZE = 8;
export const LOW_BITS = 15;

export const SIZE = 1;
export const ATTRIBUTES = 2;
export const TEXT_END = 3;
export const TAG_OFFSET = 4;
export const TAG_LINE = 5;
export const TAG_COLUMN = 6;
export const TAG_TEXT_AT = 7;
export const TAG_SIZE = 8;
/** An attribute's name begins with "xml", so it may change what the content inherits. */
export const HAS_XML_ATTRIBUTE = 1;

export const MARK_AT = 2;
export const MARK_END = 3;
export const MARK_SIZE = 4;
