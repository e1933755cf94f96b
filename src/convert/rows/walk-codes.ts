// What the walk in Wasm and its host agree on. AssemblyScript imports this file too, so it holds nothing but integers.
//
// A program is a layout as 32-bit words, in which a pointer is an address. Its first member stands for the record.
// A name is a symbol there: a number that stays the same from one of the scanner's name tables to the next.

// Whitespace modes.
export const TRIM = 0;
export const PRESERVE = 1;
export const COLLAPSE = 2;

// A member's words. The members of one struct lie together.
export const MEMBER_ROUTE = 0;
/** Of the one name that it takes among its struct's attributes or children; else 0. See `KEY_SYMBOL_SHIFT`. */
export const MEMBER_KEY = 1;
export const MEMBER_STEPS = 2;
export const MEMBER_STEPS_END = 3;
export const MEMBER_COUNT = 4;
export const MEMBER_VALUE = 5;
/** The key of the attribute that is its value. */
export const MEMBER_ATTRIBUTE = 6;
export const MEMBER_TYPE = 7;
export const MEMBER_SCALE = 8;
/** The most digits that a number may have before its point, and in all. */
export const MEMBER_WHOLE_DIGITS = 9;
export const MEMBER_DIGITS = 10;
/** How exhaustively its matches are read, and how the elements that they are is checked. */
export const MEMBER_READING = 11;
export const MEMBER_CHECK = 12;
/** What it reads of its struct's own element, and what of its element is left to the struct around it. */
export const MEMBER_COVERS = 13;
export const MEMBER_COVERED = 14;
/** For related tables: the table in which each match is a row, or `NO_TABLE`. */
export const MEMBER_TABLE = 15;
export const MEMBER_INNER = 16;
export const MEMBER_INNER_END = 17;
/** For related tables: its slot in the row around it, or how many columns and slots its own rows have. */
export const MEMBER_SLOT = 18;
export const MEMBER_COLUMNS = 19;
export const MEMBER_SLOTS = 20;
/** Whether its text keeps all its whitespace. */
export const MEMBER_IS_VERBATIM = 21;
// These are the walk's own.
export const MEMBER_FIRST_MATCH = 22;
export const MEMBER_LAST_MATCH = 23;
export const MEMBER_IS_SET = 24;
export const MEMBER_HAS_MATCHED = 25;
export const MEMBER_SIZE = 26;

export const NO_TABLE = -1;

// Routes to a member's matches. One pass over an element's attributes and children serves the first three.
export const BY_ATTRIBUTE = 0;
export const BY_CHILD = 1;
export const BY_CHOICE = 2;
export const BY_SELF = 3;
export const BY_PATH = 4;

// Counts.
export const ONE = 0;
export const OPTIONAL = 1;
export const MANY = 2;

// What is written of a match. Those from `ATTRIBUTE` on are there even if the element is nil.
export const STRUCT = 0;
export const OWN_TEXT = 1;
export const ALL_TEXT = 2;
export const MARKUP = 3;
export const WHOLE_MARKUP = 4;
export const ATTRIBUTE = 5;
export const NAME = 6;
export const LOCAL_NAME = 7;
/** The member's inner words are entries of a namespace, and the start and end of its prefix with the colon. */
export const PREFIXED_NAME = 13;
export const PREFIX_SIZE = 3;
export const ROW_ID = 8;
export const PARENT_ID = 9;
export const ALWAYS_NULL = 10;
export const SOURCE = 11;
/** The next of the columns that the host has given as bytes. */
export const GIVEN = 12;

// Types.
export const AS_TEXT = 0;
export const AS_NUMBER = 1;
export const AS_DOUBLE = 2;
export const AS_BOOLEAN = 3;
export const AS_DAY = 4;
export const AS_DATE = 5;
export const AS_LOCAL_TIME = 6;
/** A record with a match is declined. */
export const AS_UNSUPPORTED = 7;

// The `exhaustive` option.
export const LOOSE = 0;
export const EXHAUSTIVE = 1;
export const EXHAUSTIVE_OF_VALUES = 2;

// Parts of an element, as bits.
export const TEXT_PART = 1;
export const CHILDREN_PART = 2;
export const ATTRIBUTES_PART = 4;

// A step's words. Its names are keys, and its attribute's value is UTF-16. Zero stands for any position, and no attribute.
export const STEP_AXIS = 0;
export const STEP_NAMES = 1;
export const STEP_NAMES_END = 2;
export const STEP_IS_NEGATED = 3;
export const STEP_POSITION = 4;
export const STEP_ATTRIBUTE = 5;
export const STEP_VALUE = 6;
export const STEP_VALUE_END = 7;
export const STEP_SIZE = 8;

export const SELF = 0;
export const CHILD = 1;
export const DESCENDANT = 2;

// A key is a symbol, a namespace and whether it is an attribute's. With `AS_WRITTEN` the symbol is of the whole name,
// and else of the local name.
export const KEY_SYMBOL_SHIFT = 9;
export const KEY_NAMESPACE_SHIFT = 1;
export const KEY_OF_ATTRIBUTE = 1;

// Namespaces. The program lists the URIs from `NO_NAMESPACE` on.
export const AS_WRITTEN = 0;
export const NO_NAMESPACE = 1;
export const SCHEMA_INSTANCE = 2;
export const UNDECLARED = 254;
export const OTHER_NAMESPACE = 255;

// The words that describe one of the scanner's names. A name that only a DTD's default has gets a negative number.
export const NAME_AS_ELEMENT = 0;
export const NAME_AS_ATTRIBUTE = 1;
export const NAME_LOCAL = 2;
/** The number of its prefix, or of the one that it declares. No prefix has the number 0. */
export const NAME_PREFIX = 3;
export const NAME_TRAITS = 4;
/** Where its UTF-8 is among the details, where its local part begins, and where it ends. */
export const NAME_START = 5;
export const NAME_LOCAL_START = 6;
export const NAME_END = 7;
/** Where a DTD's rules for an element of this name are among the details. */
export const NAME_RULES = 8;
export const NAME_RULES_END = 9;
export const NAME_SIZE = 10;

// A name's traits.
export const IS_XML_SPACE = 1;
export const IS_DECLARATION = 2;
/** It is `xsi:nil` in the right namespace. The second is so in none too. */
export const MAY_SAY_NIL = 4;
export const SAYS_NIL_UNBOUND = 8;
/** `stripNamespaces` drops an element's prefix, an attribute's prefix, or a whole attribute. */
export const HIDES_ELEMENT_PREFIX = 16;
export const HIDES_ATTRIBUTE_PREFIX = 32;
export const IS_DROPPED = 64;
export const HAS_RULES = 128;
/** Without its prefix it is no name, or `xmlns`. */
export const NEEDS_PREFIX = 256;

// A rule's words. Its default is UTF-16 among the details, and begins at -1 if there is none.
export const RULE_NAME = 0;
export const RULE_IS_TOKENS = 1;
export const RULE_DEFAULT = 2;
export const RULE_DEFAULT_END = 3;
export const RULE_SIZE = 4;
