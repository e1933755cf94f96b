// A tape is what a backend makes of one window of input: 32-bit words beside one run of text. That
// holds every attribute value and text, decoded and in document order, with no markup. Text needs no
// token, since it is whatever lies there between two tags.
//
//   START      kind + name | text at | offset | line | column | span | attribute count
//   attribute  name | value's end          follows its START; a value begins where the last one ended
//   END        kind        | text at | offset | line | column
//   CDATA      kind        | text at | text's end
//
// A kept comment or processing instruction is a CDATA token whose end is negative: the complement of its index in the
// name table's `commentsAndPIs`.
//
// A START has the position of its `<` and an END the position after its `>`, both counted from the tape's
// origin. `span` is the distance in words to the END, or 0 when that is on a later tape.
//
// The AssemblyScript scanner imports this file too, so it holds nothing but integers.

export const START = 1;
export const END = 2;
export const CDATA = 3;
export const KIND_MASK = 3;
export const NAME_SHIFT = 2;

export const TEXT_AT = 1;
export const OFFSET = 2;
export const LINE = 3;
export const COLUMN = 4;
export const SPAN = 5;
export const ATTRIBUTE_COUNT = 6;
export const VALUE_END = 1;
export const CDATA_END = 2;

export const START_SIZE = 7;
export const ATTRIBUTE_SIZE = 2;
export const END_SIZE = 5;
export const CDATA_SIZE = 3;
