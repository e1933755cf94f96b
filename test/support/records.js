// Random documents of records `r`, with all that a fast path must notice, and options to read them with.
import fc from "fast-check";

export const pick = fc.constantFrom;
export const rarely = (rare, usual) => fc.oneof({ weight: 1, arbitrary: rare }, { weight: 12, arbitrary: usual });
const joined = (part, most) => fc.array(part, { maxLength: most }).map((parts) => parts.join(""));

const WORDS = [
  ..."x1=+-@.,eE\\'é€🚲＝＋－＠\u007f\u0085\u009f\u00a0\u1680\u2003\u200b\u2028\u3000\ufeff \t\n",
  ...[
    "  ",
    "-5",
    "+.5",
    "-1e3",
    "-1.E+2",
    "-.",
    "&quot;",
    "&#13;",
    "&#9;",
    "&#10;",
    "&lt;",
    "sixteen letters and more",
  ],
];
const words = joined(pick(...WORDS), 4);
const text = fc.oneof(
  words,
  pick("", "\n  "),
  joined(
    fc.oneof(
      words,
      words.map((inside) => `<![CDATA[${inside}]]>`),
      pick(" ", "<!--c-->", "<?i j?>"),
    ),
    4,
  ),
);
const attribute = fc.oneof(
  fc.tuple(pick("k", "k", "é", "__proto__"), fc.oneof(words, pick("x", "🚲"))),
  rarely(
    fc.tuple(pick("xsi:nil", "nil", "p:k", "xmlns", "xmlns:q"), pick("true", "urn:p")),
    fc.tuple(pick("xml:space", "xml:lang"), pick("preserve", "default", "other")),
  ),
);
const attributes = fc
  .uniqueArray(attribute, { maxLength: 2, selector: ([key]) => key })
  .map((pairs) => pairs.map(([key, value]) => ` ${key}="${value}"`).join(""));

function element(name, depth) {
  const child = () => fc.tuple(rarely(text, pick("", "\n ")), element(pick("a", "a", "b", "p:a", "é"), depth - 1));
  const children =
    depth === 0
      ? pick("")
      : joined(
          child().map((parts) => parts.join("")),
          3,
        );
  return fc
    .tuple(name, attributes, children, text)
    .map(([tag, rest, ...inside]) => `<${tag}${rest}>${inside.join("")}</${tag}>`);
}

const DOCTYPES = [
  '<!DOCTYPE d [<!ATTLIST b k CDATA "v" xml:space CDATA "preserve" é NMTOKENS #IMPLIED>]>',
  "<!DOCTYPE d>",
];
export const document = fc
  .tuple(
    rarely(pick(...DOCTYPES), pick("")),
    rarely(pick(' xml:space="preserve"'), pick("")),
    joined(element(pick("r"), 2), 8),
  )
  .map(([doctype, space, records]) => `${doctype}<d xmlns:p="urn:p"${space}>${records}</d>`);

export const options = fc.record({
  whitespace: pick("trim", "trim", "preserve", "collapse"),
  stripNamespaces: rarely(pick(true), pick(false)),
  namespaces: rarely(pick({ p: "urn:p" }, { p: "urn:other" }, { "": "urn:p", q: "urn:p" }), pick(undefined)),
  comments: rarely(pick(true), pick(false)),
});
