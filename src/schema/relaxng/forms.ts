// Section 3: what each element of the XML syntax may have.

export type AttributeType = "NCName" | "QName" | "method" | "href" | "library" | "string";

/** The elements that are allowed at one position among the children. */
export interface Category {
  readonly words: string;
  readonly forms: Readonly<Record<string, Form>>;
}

export interface Slot {
  readonly category: () => Category;
  readonly isRequired: boolean;
  readonly repeats: boolean;
}

export interface Form {
  readonly required?: Readonly<Record<string, AttributeType>>;
  readonly optional?: Readonly<Record<string, AttributeType>>;
  /** In order. */
  readonly slots?: readonly Slot[];
  /** These come first if there is no attribute `name`. */
  readonly unnamedSlots?: readonly Slot[];
  /** One that has text can have no elements, not even foreign ones. */
  readonly text?: "QName" | "string";
}

export const COMMON_ATTRIBUTES: Readonly<Record<string, AttributeType>> = { ns: "string", datatypeLibrary: "library" };

const slot = (category: () => Category, count: "1" | "?" | "+" | "*"): Slot => ({
  category,
  isRequired: count === "1" || count === "+",
  repeats: count === "+" || count === "*",
});

function only(kind: string, form: Form): () => Category {
  const category = { words: `<${kind}>`, forms: { [kind]: form } };
  return () => category;
}

const pattern = () => PATTERN;
const nameClass = () => NAME_CLASS;

const PATTERNS: Form = { slots: [slot(pattern, "+")] };
const NAME_CLASSES: Form = { slots: [slot(nameClass, "+")] };
const WILDCARD: Form = { slots: [slot(only("except", NAME_CLASSES), "?")] };
const NAMED: Form = { optional: { name: "QName" }, unnamedSlots: [slot(nameClass, "1")] };
const REFERENCE: Form = { required: { name: "NCName" } };
const PARAM: Form = { required: { name: "NCName" }, text: "string" };
const START: Form = { optional: { combine: "method" }, slots: [slot(pattern, "1")] };
const DEFINE: Form = { required: { name: "NCName" }, optional: { combine: "method" }, ...PATTERNS };
const GRAMMAR: Form = { slots: [slot(() => GRAMMAR_CONTENT, "*")] };
const OVERRIDES: Form = { slots: [slot(() => INCLUDE_CONTENT, "*")] };

const NAME_CLASS: Category = {
  words: "a name class such as <name>",
  forms: { name: { text: "QName" }, anyName: WILDCARD, nsName: WILDCARD, choice: NAME_CLASSES },
};

const GRAMMAR_CONTENT: Category = {
  words: "<start>, <define>, <div> or <include>",
  forms: { start: START, define: DEFINE, div: GRAMMAR, include: { required: { href: "href" }, ...OVERRIDES } },
};

const INCLUDE_CONTENT: Category = {
  words: "<start>, <define> or <div>",
  forms: { start: START, define: DEFINE, div: OVERRIDES },
};

export const PATTERN: Category = {
  words: "a pattern",
  forms: {
    element: { ...NAMED, ...PATTERNS },
    attribute: { ...NAMED, slots: [slot(pattern, "?")] },
    group: PATTERNS,
    interleave: PATTERNS,
    choice: PATTERNS,
    optional: PATTERNS,
    zeroOrMore: PATTERNS,
    oneOrMore: PATTERNS,
    list: PATTERNS,
    mixed: PATTERNS,
    ref: REFERENCE,
    parentRef: REFERENCE,
    empty: {},
    text: {},
    notAllowed: {},
    value: { optional: { type: "NCName" }, text: "string" },
    data: {
      required: { type: "NCName" },
      slots: [slot(only("param", PARAM), "*"), slot(only("except", PATTERNS), "?")],
    },
    externalRef: { required: { href: "href" } },
    grammar: GRAMMAR,
  },
};
