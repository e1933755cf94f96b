// All that a valid element can hold, under any of some declarations and whatever `xsi:type` it has.

import { cached } from "../../../util/cached.js";
import type { SimpleType } from "../../datatypes/simple-type.js";
import { addTo } from "../../lists.js";
import type { Name } from "../../names.js";
import * as xsd from "../components.js";
import { ANY_TYPE, isDerived } from "../derivation.js";
import { ANY, type Children, childrenOf, eitherOf, NO_CHILDREN } from "./children.js";

export interface Attribute {
  readonly name: Name;
  /** Null if a wildcard may take it too, and then it can have any value. */
  readonly types: readonly SimpleType[] | null;
  readonly isRequired: boolean;
}

const isComplex = (type: xsd.TypeDefinition): type is xsd.ComplexType => type.kind === "complex";

export const elementsAmong = (terms: Iterable<xsd.Term>): xsd.ElementDeclaration[] =>
  [...terms].filter((term) => term.kind === "element");

/** The elements of each name. */
export function byName(elements: readonly xsd.ElementDeclaration[]): xsd.ElementDeclaration[][] {
  const groups = new Map<string, xsd.ElementDeclaration[]>();
  for (const element of elements) addTo(groups, element.name.key, element);
  return [...groups.values()];
}

function attributesOf(types: readonly xsd.TypeDefinition[]): Attribute[] {
  const complex = types.filter(isComplex);
  const names = new Map(complex.flatMap(({ attributes }) => [...attributes].map(([key, { name }]) => [key, name])));
  return [...names.values()].map((name) => {
    const uses = complex.flatMap(({ attributes }) => attributes.get(name.key) ?? []);
    const isOpen = complex.some(
      ({ attributes, attributeWildcard: any }) => any && !attributes.has(name.key) && xsd.allows(any, name.uri),
    );
    const isRequired = uses.filter((use) => use.isRequired).length === types.length;
    return { name, types: isOpen ? null : uses.map(({ type }) => type), isRequired };
  });
}

export class Shape {
  readonly types: readonly xsd.TypeDefinition[];
  readonly attributes: readonly Attribute[];
  readonly hasOpenAttributes: boolean;
  readonly children: Children;
  /** Its children that have declarations. */
  readonly elements: readonly xsd.ElementDeclaration[];
  readonly wildcards: readonly xsd.Wildcard[];
  readonly valueTypes: readonly SimpleType[];
  /** It is mixed, or some element of it is. */
  readonly hasFreeText: boolean;
  readonly mayBeNil: boolean;
  /** Whether the element may be left empty, to get the schema's default or fixed value. */
  readonly hasDefault: boolean;
  /** `xsi:type` can change what it holds. */
  readonly isPolymorphic: boolean;
  /** As declared, it has neither attributes nor children. */
  readonly isLeaf: boolean;

  constructor(elements: readonly xsd.ElementDeclaration[], shapes: Shapes) {
    const derived = elements.flatMap((element) => shapes.derivedFor(element));
    const declared = elements.map(({ type }) => type);
    this.types = [...new Set([...declared.filter((type) => !isComplex(type) || !type.isAbstract), ...derived])];
    const complex = this.types.filter(isComplex);
    this.attributes = attributesOf(this.types);
    this.hasOpenAttributes = complex.some(({ attributeWildcard }) => attributeWildcard);
    this.children = eitherOf(this.types.map((type) => shapes.childrenOf(type)));
    this.elements = [...this.children.values()].flatMap(({ terms }) => elementsAmong(terms));
    this.wildcards = [...(this.children.get(ANY)?.terms ?? [])] as xsd.Wildcard[];
    this.valueTypes = this.types.flatMap((type) => (isComplex(type) ? (type.simpleType ?? []) : type));
    this.hasFreeText = complex.some(({ content }) => content === "mixed");
    this.mayBeNil = elements.some(({ isNillable }) => isNillable);
    this.hasDefault = elements.some(({ value }) => value);
    this.isPolymorphic = derived.length > 0 || declared.includes(ANY_TYPE);
    this.isLeaf = !declared.some(isComplex) || !(this.isPolymorphic || this.hasAttributes || this.children.size > 0);
  }

  get hasAttributes(): boolean {
    return this.attributes.length > 0 || this.hasOpenAttributes;
  }

  get isMixed(): boolean {
    return this.hasFreeText && this.children.size > 0;
  }

  /** A wildcard takes a declared name too, so a child's name does not tell its type. */
  get isAmbiguous(): boolean {
    return this.wildcards.some((any) => this.elements.some(({ name }) => xsd.allows(any, name.uri)));
  }
}

/** The shapes of one schema's elements. */
export class Shapes {
  readonly globals: readonly xsd.ElementDeclaration[];
  /** The named complex types that come from each type, at any remove. */
  private readonly descendants = new Map<xsd.TypeDefinition, xsd.ComplexType[]>();
  private readonly children = new Map<xsd.TypeDefinition, Children>();
  private readonly single = new Map<xsd.ElementDeclaration, Shape>();

  constructor({ elements, types }: xsd.Components) {
    this.globals = [...elements.values()].filter(({ isAbstract }) => !isAbstract);
    for (const type of [...types.values()].filter(isComplex))
      for (let base = type.base; base && base !== ANY_TYPE && !type.isAbstract; base = base.base)
        addTo(this.descendants, base, type);
  }

  of(elements: readonly xsd.ElementDeclaration[]): Shape {
    if (elements.length !== 1) return new Shape(elements, this);
    return cached(this.single, elements[0], () => new Shape(elements, this));
  }

  /** The complex types that its `xsi:type` may name. `anyType` has room for all of them as it is. */
  derivedFor({ type, blocks }: xsd.ElementDeclaration): xsd.ComplexType[] {
    const blocked = new Set([...blocks, ...(isComplex(type) ? type.blocks : [])]);
    const basesOf = (base: xsd.TypeDefinition): xsd.TypeDefinition[] =>
      isComplex(base) ? [base] : [base, ...base.members.flatMap(basesOf)];
    return basesOf(type)
      .flatMap((base) => this.descendants.get(base) ?? [])
      .filter((derived) => isDerived(derived, type, blocked));
  }

  childrenOf(type: xsd.TypeDefinition): Children {
    const particle = isComplex(type) && type.particle;
    return particle ? cached(this.children, type, () => childrenOf(particle)) : NO_CHILDREN;
  }

  /** These elements, and all that are declared inside them. */
  within(elements: Iterable<xsd.ElementDeclaration>): xsd.ElementDeclaration[] {
    const found = new Set(elements);
    for (const element of found) for (const child of this.of([element]).elements) found.add(child);
    return [...found];
  }
}
