// Sections 4.12 to 4.21: from patterns to terms. Each definition is simplified once, however often it is used.

import { cached } from "../../../util/cached.js";
import { quoted, type XmlErrorDetails } from "../../../util/errors.js";
import type { SimpleType } from "../../datatypes/simple-type.js";
import { badSchema } from "../../files.js";
import type { Syntax } from "../syntax.js";
import type { ElementTerm, Term } from "../terms.js";
import { combined, EMPTY, NOT_ALLOWED, oneOrMore, optional, partsOf, TEXT } from "./combinators.js";
import { type Context, contextAround, contextIn, type Definition, type Definitions } from "./context.js";
import { typeOfData, valueTerm } from "./datatypes.js";
import { GrammarContent, wordsFor } from "./definitions.js";
import type { Effort } from "./effort.js";
import type { Module } from "./modules.js";
import { namesOf } from "./name-classes.js";

/** The greatest depth of terms in one element, with references expanded. This bounds the stack of every walk. */
const MAX_LEVELS = 500;

const tooDeep = (position: XmlErrorDetails) =>
  badSchema(`Patterns and references are nested more than ${MAX_LEVELS} levels deep within one element`, position);

/** The children of an `element` or `attribute` that follow its name. */
const contentOf = ({ attributes, children }: Syntax) => (attributes.name === undefined ? children.slice(1) : children);

export class Simplifier {
  private readonly effort: Effort;
  /** Null while it is being simplified. */
  private readonly defined = new Map<Definition, Term | null>();
  /** A file's references mean the definitions of the grammar that it is used in. */
  private readonly externals = new Map<Definitions | null, Map<Module, Term>>();
  private readonly grammars: Definitions[] = [];
  private readonly unfilled: { element: ElementTerm; syntax: Syntax; context: Context }[] = [];
  private readonly positions = new Map<Term, XmlErrorDetails>();
  private readonly heights = new Map<Term, number>();
  /** A file may be simplified for many grammars, but its datatypes are the same in all. */
  private readonly types = new Map<Syntax, SimpleType>();
  private readonly values = new Map<Syntax, Term>();
  private level = 0;
  private isReachable = true;

  constructor(effort: Effort) {
    this.effort = effort;
  }

  simplify(main: Module): Term {
    const start = this.external(main, null);
    this.fillElements();
    // Definitions that the start does not reach must be correct too, though they may be circular.
    this.isReachable = false;
    for (const { named } of this.grammars) {
      for (const definition of named.values()) this.definition(definition);
      this.fillElements();
    }
    return start;
  }

  positionOf(term: Term): XmlErrorDetails | undefined {
    return this.positions.get(term);
  }

  private fillElements(): void {
    // The loop also visits what is added on the way.
    for (const { element, syntax, context } of this.unfilled)
      element.content = this.positioned(this.group(contentOf(syntax), context), syntax);
    this.unfilled.length = 0;
  }

  private pattern(syntax: Syntax, outer: Context): Term {
    this.effort.build(1, syntax.position);
    if (++this.level > MAX_LEVELS) throw tooDeep(syntax.position);
    const term = this.termOf(syntax, contextIn(syntax, outer));
    this.level--;
    return this.positioned(term, syntax);
  }

  private termOf(syntax: Syntax, context: Context): Term {
    const { kind, children, position } = syntax;
    switch (kind) {
      case "element": {
        const element = { kind, names: namesOf(syntax, context.ns, this.effort), position, content: NOT_ALLOWED };
        this.unfilled.push({ element, syntax, context });
        return element;
      }
      case "attribute": {
        const names = namesOf(syntax, context.ns, this.effort);
        const [content] = contentOf(syntax);
        const term = content ? this.pattern(content, context) : TEXT;
        return term === NOT_ALLOWED ? term : { kind, names, term, position };
      }
      case "choice":
      case "group":
      case "interleave":
        return combined(kind, this.patterns(children, context));
      case "optional":
        return optional(this.group(children, context));
      case "zeroOrMore":
        return optional(oneOrMore(this.group(children, context)));
      case "oneOrMore":
        return oneOrMore(this.group(children, context));
      case "mixed":
        return combined("interleave", [this.group(children, context), TEXT]);
      case "list": {
        const term = this.group(children, context);
        return term === NOT_ALLOWED ? term : { kind, term };
      }
      case "data":
        return this.data(syntax, context);
      case "value":
        return cached(this.values, syntax, () => valueTerm(syntax, context));
      case "ref":
        return this.reference(syntax, context.definitions);
      case "parentRef":
        return this.reference(syntax, context.definitions?.parent ?? null);
      case "externalRef":
        return this.external(context.module.targets.get(syntax) as Module, context.definitions);
      case "grammar": {
        const definitions = new GrammarContent(syntax, context, this.effort);
        this.grammars.push(definitions);
        return this.definition(definitions.start);
      }
      case "empty":
        return EMPTY;
      case "text":
        return TEXT;
      default:
        return NOT_ALLOWED;
    }
  }

  private patterns(all: readonly Syntax[], context: Context): Term[] {
    const terms: Term[] = [];
    for (const syntax of all) terms.push(this.pattern(syntax, context));
    return terms;
  }

  private group(all: readonly Syntax[], context: Context): Term {
    return combined("group", this.patterns(all, context));
  }

  private data(syntax: Syntax, context: Context): Term {
    const type = cached(this.types, syntax, () => typeOfData(syntax, context));
    const last = syntax.children.at(-1);
    if (last?.kind !== "except") return { kind: "data", type, except: null };
    const except = combined("choice", this.patterns(last.children, contextIn(last, context)));
    return { kind: "data", type, except: except === NOT_ALLOWED ? null : except };
  }

  private reference({ kind, attributes, position }: Syntax, definitions: Definitions | null): Term {
    const name = attributes.name as string;
    const definition = definitions?.named.get(name);
    if (definition) return this.isReachable ? this.definition(definition) : NOT_ALLOWED;
    const grammar = kind === "ref" ? "grammar" : "parent grammar";
    if (definitions) throw badSchema(`The ${grammar} has no definition ${quoted(name)}`, position);
    throw badSchema(`There is no ${grammar} in which to look for the definition ${quoted(name)}`, position);
  }

  private definition(definition: Definition): Term {
    const known = this.defined.get(definition);
    if (known) return known;
    const first = definition.components[0].syntax;
    if (known === null)
      throw badSchema(`The ${wordsFor(first)} refers to itself with no element between`, first.position);
    this.defined.set(definition, null);
    const terms: Term[] = [];
    for (const { syntax, context } of definition.components) terms.push(this.group(syntax.children, context));
    const term = this.positioned(combined(definition.combine ?? "choice", terms), first);
    this.defined.set(definition, term);
    return term;
  }

  private external(module: Module, definitions: Definitions | null): Term {
    const known = cached(this.externals, definitions, () => new Map<Module, Term>());
    return cached(known, module, () => this.pattern(module.root, contextAround(module, definitions)));
  }

  /** Notes where a new term, and any new ones in it, were written. */
  private positioned(term: Term, syntax: Syntax): Term {
    if (this.heights.has(term) || term === EMPTY || term === TEXT || term === NOT_ALLOWED) return term;
    let height = 1;
    for (const part of partsOf(term))
      height = Math.max(height, 1 + (this.heights.get(this.positioned(part, syntax)) ?? 0));
    if (height > MAX_LEVELS) throw tooDeep(syntax.position);
    this.heights.set(term, height);
    this.positions.set(term, syntax.position);
    return term;
  }
}
