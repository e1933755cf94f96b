// Random documents and selectors over a few names, so that they often match.
import fc from "fast-check";

const pick = fc.constantFrom;
const spaced = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const several = (part, most, glue = "", least = 0) =>
  fc.array(part, { minLength: least, maxLength: most }).map((parts) => parts.join(glue));

const name = pick("a", "a", "b", "b", "c", "p:a");
const word = pick("1", "2", "3", "2.5", "x", "xy", "é🚲");

function element(depth) {
  const attributes = spaced(
    fc.option(spaced(' k="', word, '"'), { nil: "" }),
    pick("", "", ' p:k="2"', ' xml:lang="en-GB"'),
  );
  const leaf = fc.option(word, { nil: "" });
  const content = depth === 0 ? leaf : fc.oneof(leaf, { weight: 3, arbitrary: several(element(depth - 1), 4, "", 1) });
  return fc.tuple(name, attributes, content).map(([tag, rest, inside]) => `<${tag} id="#"${rest}>${inside}</${tag}>`);
}

/** Every element has its own `id`. Text is only in leaves, where `text()` means what it does in XPath. */
export const numberedDocument = several(element(3), 3, "", 1).map((content) => {
  let count = 0;
  return `<a id="#" xmlns:p="urn:p">${content}</a>`.replaceAll("#", () => `n${count++}`);
});

const nameTest = fc.oneof(name, pick("*", "*", "p:*"));
const string = spaced("'", word, "'");
const comparison = pick("=", "!=", "<", "<=", ">", ">=");
/** We order by text against a string that is no number, where XPath 1.0 says false. */
const isAsInXPath1 = ([left, operator, right]) =>
  !/[<>]/.test(operator) || ![left, right].some((side) => /^'\D/.test(side));
const AXES =
  "child descendant self parent ancestor descendant-or-self ancestor-or-self following-sibling preceding-sibling following preceding".split(
    " ",
  );

function expressions(depth) {
  const inner = depth > 0 ? expressions(depth - 1) : null;
  const plainPredicate = pick("1", "2", "last()", "@k", "position() > 1", "b");
  const predicates = several(
    spaced("[", inner ? fc.oneof(plainPredicate, inner.value) : plainPredicate, "]"),
    depth > 0 ? 2 : 1,
  );
  const axis = fc.oneof(pick(""), pick(...AXES.map((axis) => `${axis}::`)));
  const step = fc.oneof(
    { weight: 3, arbitrary: spaced(axis, nameTest) },
    { weight: 3, arbitrary: spaced(axis, nameTest, predicates) },
    pick(".", ".."),
  );
  const path = spaced(pick("", "", "/", "//", "//", ".//"), step, several(spaced(pick("/", "/", "//"), step), 2));
  const toAttributes = spaced(path, pick("/@k", "/@*", "//@p:k"));
  const items = fc.oneof(
    { weight: 4, arbitrary: path },
    toAttributes,
    spaced(path, " | ", path),
    spaced("(", path, " | ", toAttributes, ")", predicates),
  );
  const operand = fc.oneof(
    items,
    string,
    pick("0", "1", "2", "2.5", "-1", "@k", "text()", ".", "true()", "position()", "last()"),
  );
  const value = fc.oneof(
    items,
    fc
      .tuple(operand, comparison, operand)
      .filter(isAsInXPath1)
      .map((parts) => parts.join(" ")),
    spaced("(", operand, ") ", pick("and", "or", "+", "-", "*", "div", "mod"), " ", operand),
    spaced(pick("count", "sum", "name", "local-name", "namespace-uri"), "(", items, ")"),
    spaced(
      pick(
        "not",
        "boolean",
        "string",
        "number",
        "string-length",
        "normalize-space",
        "floor",
        "ceiling",
        "round",
        "lang",
      ),
      "(",
      operand,
      ")",
    ),
    spaced(
      pick("contains", "starts-with", "substring-before", "substring-after", "concat", "substring"),
      "(",
      operand,
      ", ",
      operand,
      ")",
    ),
    spaced(pick("translate", "substring"), "(", operand, ", ", operand, ", ", operand, ")"),
    pick("lang('en')", "name() = 'a'", "string-length() > 1"),
  );
  return { items, value };
}

export const { items: anySelector, value: anyExpression } = expressions(1);

const earlyPredicate = pick(
  "1",
  "2",
  "@k",
  "@k > 1",
  "position() mod 2 = 1",
  "not(@p:k)",
  "../@k",
  "ancestor::b",
  "lang('en')",
);
const latePredicate = fc.oneof(
  earlyPredicate,
  pick("b", ". = 1", "count(.//a) > 1", "*[last()] = 'x'", "text()", "a/following-sibling::b", "not(*)"),
);
const patternStep = (predicate) =>
  fc.oneof(
    { weight: 6, arbitrary: spaced(fc.oneof(nameTest, pick("*:a")), several(spaced("[", predicate, "]"), 2)) },
    pick("(a|b)", "(a/b|c)[@k]", "descendant::b[@k]"),
  );
const patternPath = spaced(
  pick("", "", "/", "//", "/a/"),
  several(spaced(patternStep(earlyPredicate), pick("/", "//")), 2),
  patternStep(latePredicate),
);

/** A pattern's alternatives. */
export const anyPattern = fc.array(patternPath, { minLength: 1, maxLength: 2 });
