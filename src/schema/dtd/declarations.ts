// A DTD's declarations, and the validity constraints on them. Each comes as tokens, which are known to be well-formed.

import type { Dtd } from "../../backends/prolog/dtd.js";
import { cached } from "../../util/cached.js";
import { quoted } from "../../util/errors.js";
import { Room } from "../content/model.js";
import { enumerationOf, TOKEN_TYPES } from "./attribute-types.js";
import { ElementType, particleOf } from "./element-type.js";

/** Where a declaration is. */
export interface Site {
  /** 2.9: in the external subset or in a parameter entity. */
  readonly isExternal: boolean;
  report(reason: string): void;
}

const PUNCTUATION = /^[()|*]$/;

export class Declarations {
  readonly elements = new Map<string, ElementType>();
  /** The general entities that are declared in the internal subset itself. */
  readonly internalEntities = new Set<string>();
  hasIdentities = false;
  /** The prolog's DTD, which has the entities, and the defaults with their references expanded. */
  readonly dtd: Dtd;
  private readonly room = new Room();
  private readonly notations = new Set<string>();
  /** The elements that have an attribute of a type that each may have only once. */
  private readonly holders = { ID: new Set<ElementType>(), NOTATION: new Set<ElementType>() };
  /** The checks that must wait until all declarations have been read. */
  private readonly lastChecks: (() => void)[] = [];

  constructor(dtd: Dtd) {
    this.dtd = dtd;
  }

  add([keyword, name, ...rest]: readonly string[], site: Site): void {
    if (keyword === "ELEMENT") this.element(this.typeOf(name), rest, site);
    else if (keyword === "ATTLIST") this.attributeList(this.typeOf(name), rest, site);
    else if (keyword === "NOTATION") this.notation(name, site);
    else if (name !== "%") this.entity(name, rest, site);
  }

  finish(): void {
    for (const check of this.lastChecks.splice(0)) check();
  }

  private typeOf(name: string): ElementType {
    return cached(this.elements, name, () => new ElementType(name, this.room));
  }

  private element(type: ElementType, tokens: readonly string[], site: Site): void {
    if (type.content) {
      site.report(`The element ${quoted(type.name)} is declared twice`);
      return;
    }
    type.isExternal = site.isExternal;
    if (tokens[0] !== "(") type.content = tokens[0] === "ANY" ? "any" : "empty";
    else if (tokens[1] === "#PCDATA") {
      type.content = "mixed";
      for (const name of choicesIn(tokens.slice(2), site)) type.mixed.set(name, this.typeOf(name));
    } else {
      type.content = "children";
      type.particle = particleOf(tokens, (name) => this.typeOf(name));
    }
  }

  // [53] AttDef ::= S Name S AttType S DefaultDecl
  private attributeList(element: ElementType, tokens: readonly string[], site: Site): void {
    for (let at = 0; at < tokens.length; ) {
      const [name, kind] = tokens.slice(at, at + 2);
      const typeEnd = kind === "(" || kind === "NOTATION" ? tokens.indexOf(")", at) + 1 : at + 2;
      const choices = choicesIn(tokens.slice(at + 2, typeEnd), site);
      const usage = tokens[typeEnd];
      at = typeEnd + (usage === "#FIXED" ? 2 : 1);
      if (element.attributes.has(name)) continue;
      const type = choices.length > 0 ? enumerationOf(choices) : (TOKEN_TYPES[kind] ?? null);
      const fallback = this.dtd.attributes.get(element.name)?.get(name)?.fallback ?? null;
      const { isExternal } = site;
      element.addAttribute({
        name,
        type,
        fallback,
        isExternal,
        isRequired: usage === "#REQUIRED",
        isFixed: usage === "#FIXED",
      });
      this.hasIdentities ||= type?.role === "ID" || type?.role === "IDREF";

      const subject = `The attribute ${quoted(name)} of ${quoted(element.name)}`;
      if (fallback !== null && kind === "ID") site.report(`${subject} is an ID, and so must be #IMPLIED or #REQUIRED`);
      else if (fallback !== null && type && !type.accepts(fallback))
        site.report(`${subject} has the default ${quoted(fallback)}; expected ${type.expected()}`);
      if (kind === "ID" || kind === "NOTATION") this.holdOnce(element, kind, site);
      if (kind === "NOTATION") this.notationAttribute(element, choices, site);
    }
  }

  private holdOnce(element: ElementType, kind: "ID" | "NOTATION", site: Site): void {
    if (this.holders[kind].has(element))
      site.report(`The element ${quoted(element.name)} has more than one attribute of the type ${kind}`);
    this.holders[kind].add(element);
  }

  private notationAttribute(element: ElementType, notations: readonly string[], site: Site): void {
    for (const name of notations) this.needNotation(name, site);
    this.lastChecks.push(() => {
      if (element.content === "empty")
        site.report(`The element ${quoted(element.name)} is EMPTY, and so may have no attribute of the type NOTATION`);
    });
  }

  private notation(name: string, site: Site): void {
    if (this.notations.has(name)) site.report(`The notation ${quoted(name)} is declared twice`);
    this.notations.add(name);
  }

  private entity(name: string, tokens: readonly string[], site: Site): void {
    if (!site.isExternal) this.internalEntities.add(name);
    if (tokens.at(-2) === "NDATA") this.needNotation(tokens[tokens.length - 1], site);
  }

  private needNotation(name: string, site: Site): void {
    this.lastChecks.push(() => {
      if (!this.notations.has(name)) site.report(`The notation ${quoted(name)} is not declared`);
    });
  }
}

function choicesIn(tokens: readonly string[], site: Site): string[] {
  const choices = new Set<string>();
  for (const token of tokens) {
    if (choices.has(token)) site.report(`A declaration lists ${quoted(token)} twice`);
    else if (!PUNCTUATION.test(token)) choices.add(token);
  }
  return [...choices];
}
