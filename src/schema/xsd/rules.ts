// A schema's types in the form that checking needs. All readings under the schema share them.

import { ContentModel, Room, type State } from "../content/model.js";
import { leavesOf } from "../content/particles.js";
import type { SimpleType } from "../datatypes/simple-type.js";
import type { Name } from "../names.js";
import * as xsd from "./components.js";
import { ANY_TYPE, openType } from "./derivation.js";

/** The type of content that is skipped. */
export const SKIPPED: xsd.TypeDefinition = openType("skip");

const NO_ATTRIBUTES: ReadonlyMap<string, xsd.AttributeUse> = new Map();

/** What an element is checked against. Only a wildcard leaves it with no declaration. */
export interface Target {
  readonly declaration: xsd.ElementDeclaration | null;
  readonly rule: TypeRule;
  /** The element has no declaration, and is invalid unless it has `xsi:type`. */
  readonly isUndeclared: boolean;
}

export type ContentState = State<xsd.Term, Target>;

const onlyKeyOf = (term: xsd.Term): string | null =>
  term.kind === "element" && term.substitutes.size === 0 ? term.name.key : null;

export class TypeRule {
  readonly type: xsd.TypeDefinition;
  readonly simpleType: SimpleType | null;
  readonly isMixed: boolean;
  readonly isAbstract: boolean;
  readonly attributes: ReadonlyMap<string, xsd.AttributeUse>;
  readonly attributeWildcard: xsd.Wildcard | null;
  readonly required: readonly xsd.AttributeUse[];
  readonly defaults: readonly xsd.AttributeUse[];
  /** Null if it takes no elements. */
  readonly model: ContentModel<xsd.Term, Target> | null;

  constructor(type: xsd.TypeDefinition, rules: Rules) {
    const complex = type.kind === "complex" ? type : null;
    this.type = type;
    this.simpleType = type.kind === "simple" ? type : type.simpleType;
    this.isMixed = complex?.content === "mixed";
    this.isAbstract = complex?.isAbstract ?? false;
    this.attributes = complex?.attributes ?? NO_ATTRIBUTES;
    this.attributeWildcard = complex?.attributeWildcard ?? null;
    this.required = [...this.attributes.values()].filter((use) => use.isRequired);
    this.defaults = [...this.attributes.values()].filter((use) => use.value);
    const particle = complex?.particle;
    this.model = particle
      ? new ContentModel(particle, (term, name) => rules.targetOf(term, name), rules.room, onlyKeyOf)
      : null;
  }
}

export class Rules {
  readonly components: xsd.Components;
  readonly room = new Room();
  readonly skipped: Target;
  private readonly rules = new Map<xsd.TypeDefinition, TypeRule>();
  private numbered: [xsd.TypeDefinition[], Set<xsd.ElementDeclaration>] | null = null;

  constructor(components: xsd.Components) {
    this.components = components;
    this.skipped = { declaration: null, rule: this.ruleOf(SKIPPED), isUndeclared: false };
  }

  ruleOf(type: xsd.TypeDefinition): TypeRule {
    const rule = this.rules.get(type) ?? new TypeRule(type, this);
    this.rules.set(type, rule);
    return rule;
  }

  targetOf(term: xsd.Term, name: Name): Target | null {
    if (term.kind === "wildcard") return xsd.allows(term, name.uri) ? this.globalTarget(name, term.process) : null;
    const declaration = term.name.key === name.key ? term : term.substitutes.get(name.key);
    return declaration ? { declaration, rule: this.ruleOf(declaration.type), isUndeclared: false } : null;
  }

  globalTarget(name: Name, process: xsd.Wildcard["process"]): Target {
    if (process === "skip") return this.skipped;
    const declaration = this.components.elements.get(name.key) ?? null;
    const isUndeclared = !declaration && process === "strict";
    return { declaration, rule: this.ruleOf(declaration?.type ?? ANY_TYPE), isUndeclared };
  }

  /** Every type that an element can have. Checkpoints store indexes into this list, so its order must not change. */
  get types(): readonly xsd.TypeDefinition[] {
    return this.walk()[0];
  }

  get hasIdentities(): boolean {
    const [types, elements] = this.walk();
    const isBuiltIn = (type: xsd.TypeDefinition) => type.name?.uri === ANY_TYPE.name?.uri;
    const valueTypes = [...types.filter((type) => !isBuiltIn(type)), ...[...elements].map(({ type }) => type)].flatMap(
      (type) => (type.kind === "simple" ? type : [type.simpleType, ...[...type.attributes.values()].map(typeOf)]),
    );
    return (
      [...elements].some(({ constraints }) => constraints.length > 0) ||
      [...valueTypes, ...[...this.components.attributes.values()].map(typeOf)].some((type) => type?.hasRoles)
    );
  }

  private walk(): [xsd.TypeDefinition[], Set<xsd.ElementDeclaration>] {
    if (this.numbered) return this.numbered;
    const elements = new Set(inOrder(this.components.elements));
    const ofElements = [...elements].map(({ type }) => type);
    const types = new Set([SKIPPED, ANY_TYPE, ...inOrder(this.components.types), ...ofElements]);
    for (const type of types) {
      if (type.kind === "simple" || !type.particle) continue;
      for (const term of leavesOf(type.particle)) {
        if (term.kind === "wildcard") continue;
        elements.add(term);
        types.add(term.type);
      }
    }
    this.numbered = [[...types], elements];
    return this.numbered;
  }
}

const typeOf = ({ type }: { type: SimpleType }): SimpleType => type;

const inOrder = <Component>(named: ReadonlyMap<string, Component>): Component[] =>
  [...named].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, component]) => component);
