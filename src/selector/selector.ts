import { checkOptions, TEXTS } from "../util/option-rules.js";
import { Compiler } from "./compile.js";
import { type Downward, staysInside, type Uses } from "./downward.js";
import type { Context, Element, Namespaces, Variables } from "./element.js";
import { type Item, isDocument, Part, textOf } from "./items.js";
import { parseSelector } from "./parser.js";
import type { Match } from "./result-types.js";
import type { Evaluator } from "./steps.js";
import { checkTextPositions, looksAround } from "./survey.js";
import { type Expression, selectorError } from "./syntax.js";
import type { Scalar, Value } from "./values.js";

export type { Variables };

/** Options for `new Selector`. */
export interface SelectorOptions {
  /** Prefixes that match by URI, whatever prefix the document uses. `""` stands for names with no prefix. */
  namespaces?: Readonly<Record<string, string>> | undefined;
}

type Found = Element | string | null;

const NO_VARIABLES: Variables = {};

export const toNamespaces = (given: SelectorOptions["namespaces"]): Namespaces | null =>
  given ? new Map(Object.entries(given)) : null;

const toResults = (items: Item[]): Found[] =>
  items.filter((item) => !isDocument(item)).map((item) => (item instanceof Part ? item.value : item._real));

/**
 * An XPath 1.0 expression, compiled once. Anything that takes a selector or a pattern as a string also takes a
 * `Selector`.
 * @example
 * ```js
 * const titles = new Selector("dc:title", { namespaces: { dc: "http://purl.org/dc/elements/1.1/" } });
 * for await (const book of stream("books.xml", "book")) console.log(book.findText(titles));
 * ```
 */
export class Selector<Text extends string = string> {
  /** The expression, as it was given. */
  readonly text: Text;
  /** @internal */
  readonly syntax: Expression;
  /** @internal */
  readonly namespaces: Namespaces | null;
  /** @internal It needs no more than a proxy for its start. */
  readonly staysInside: boolean;
  private readonly downward: Downward | null;
  private readonly looksAround: boolean;
  private evaluateAll: Evaluator | null = null;
  private evaluateFirst: Evaluator | null = null;

  /**
   * @param text The XPath expression.
   * @throws `XmlError` with the code `ERR_XML_SELECTOR` if the expression is invalid or not supported.
   */
  constructor(text: Text, options: SelectorOptions = {}) {
    checkOptions(options, { namespaces: TEXTS });
    this.text = text;
    this.syntax = parseSelector(text);
    this.namespaces = toNamespaces(options.namespaces);
    this.downward = new Compiler(text).downward(this.syntax);
    this.staysInside = staysInside(this.syntax);
    this.looksAround = !this.staysInside && looksAround(this.syntax);
    checkTextPositions(text, this.syntax);
  }

  /** Returns all matches from `node`, in document order. This is the same as `node.select(selector)`. */
  find<Start extends Context, Own extends string>(
    this: Selector<Own>,
    node: Start,
    variables?: Variables,
  ): Match<Own, Start>[] {
    return this.matches(node, variables, false) as Match<Own, Start>[];
  }

  /** Evaluates the expression from `node`. The result is a string, number or boolean, or the matches of a path. */
  evaluate<Start extends Context>(node: Start, variables?: Variables): Scalar | (Start | string | null)[] {
    return this.syntax.gives === "items"
      ? (this.matches(node, variables, false) as Start[])
      : (this.run(node, variables, false) as Scalar);
  }

  /** Returns the expression's text. */
  toString(): string {
    return this.text;
  }

  /** @internal With `wantsOne`, it may stop after the first. */
  matches(node: Context, variables: Variables | undefined, wantsOne: boolean): Found[] {
    const found = this.downward && node._follow(this.uses(node).matches, variables ?? NO_VARIABLES, wantsOne);
    return found ?? toResults(this.items(node, variables, wantsOne));
  }

  /** @internal What the tree finds by itself for one of a downward path's uses; else null. */
  followed(node: Context, use: keyof Uses): Found[] | null {
    return this.downward && node._follow(this.uses(node)[use], NO_VARIABLES, false);
  }

  private uses(node: Context): Uses {
    return (this.downward as Downward).under(this.namespaces ?? node._selectorNamespaces);
  }

  /** @internal The text of each match. Where `text()` would give null, there is none. */
  texts(node: Context, variables: Variables | undefined, wantsOne: boolean): string[] {
    const found = this.downward && node._follow(this.uses(node).texts, variables ?? NO_VARIABLES, wantsOne);
    if (found) return found as string[];
    const hasText = (item: Item) => !(item instanceof Part) || item.value !== null;
    const first = wantsOne ? this.items(node, variables, true) : null;
    const items = (first?.every(hasText) ? first : this.items(node, variables, false)).filter(hasText);
    return (wantsOne ? items.slice(0, 1) : items).map(textOf);
  }

  private items(node: Context, variables: Variables | undefined, wantsOne: boolean): Item[] {
    if (this.syntax.gives !== "items")
      throw selectorError(this.text, 0, "This gives a value rather than matches; use evaluate()");
    return this.run(node, variables, wantsOne) as Item[];
  }

  /** @internal The value as XPath has it, in which an attribute or text still knows its element. */
  run(node: Context, variables: Variables | undefined, wantsOne: boolean): Value {
    const kept = wantsOne ? "evaluateFirst" : "evaluateAll";
    // The first item may be the document, which is no match, so a second is wanted too.
    this[kept] ??= new Compiler(this.text).expression(this.syntax, {
      isResult: true,
      most: wantsOne ? 2 : Number.POSITIVE_INFINITY,
    });
    const start = this.staysInside && this.syntax.gives !== "items" ? node : (node._real as Context);
    return this[kept](this.looksAround ? start._inView() : start, 1, 1, {
      variables: variables ?? NO_VARIABLES,
      namespaces: this.namespaces ?? node._selectorNamespaces,
    });
  }
}

const CACHED_CHARACTERS = 16 * 1024;
const cache = new Map<string, Selector>();
let cachedCharacters = 0;

/** The selector for a text, from a cache that is emptied when it is full. */
export function toSelector(selector: string | Selector): Selector {
  return cache.get(selector as string) ?? (selector instanceof Selector ? selector : compileAndCache(selector));
}

function compileAndCache(text: string): Selector {
  const selector = new Selector(text);
  cachedCharacters += text.length;
  if (cachedCharacters > CACHED_CHARACTERS) {
    cache.clear();
    cachedCharacters = text.length;
  }
  cache.set(text, selector);
  return selector;
}
