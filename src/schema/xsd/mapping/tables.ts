// What a schema says of related tables: a shape for each declaration, from which mapping/tables/plan.ts makes them.

import { MAX_NAMES } from "../../../mapping/infer/levels.js";
import { type Child, emptyShape, type Shape } from "../../../mapping/tables/shape.js";
import type { Survey } from "../../../mapping/tables/survey.js";
import { cached } from "../../../util/cached.js";
import { prefixOf } from "../../../util/grammar.js";
import type { SimpleType } from "../../datatypes/simple-type.js";
import { type Name, nameOf, XSI } from "../../names.js";
import type { ElementDeclaration } from "../components.js";
import { ANY } from "./children.js";
import { converterFor, type Typing, whitespaceFor } from "./converters.js";
import type { Prefixes } from "./prefixes.js";
import type { Records } from "./records.js";
import { byName, elementsAmong, type Shapes } from "./shape.js";

type Declarations = readonly ElementDeclaration[];

const XSI_TYPE = nameOf(XSI, "type");
/** What a wildcard takes. */
const OPAQUE: Shape = { ...emptyShape(), content: "opaque" };

/** Gives a table to each element that can hold itself with no list in between, since no row has room for it. */
function markRecursion(shapes: readonly Shape[]): void {
  const [open, done, recursive] = [new Set<Shape>(), new Set<Shape>(), new Set<Shape>()];
  function visit(shape: Shape): void {
    if (open.has(shape)) recursive.add(shape);
    if (open.has(shape) || done.has(shape)) return;
    open.add(shape);
    for (const child of shape.children) if (!child.repeats && !child.isTable) visit(child.shape);
    open.delete(shape);
    done.add(shape);
  }
  shapes.forEach(visit);
  for (const { children } of shapes)
    for (const [index, child] of children.entries())
      if (recursive.has(child.shape)) children[index] = { ...child, isTable: true };
}

class Surveyor {
  /** A wildcard may take an element that has a declared name, and then it need not fit that name's columns. */
  isUncertain = false;
  readonly usedPrefixes = new Set<string | null>();
  private readonly shapes: Shapes;
  private readonly prefixes: Prefixes;
  private readonly typing: Typing;
  private readonly numbers = new Map<ElementDeclaration, number>();
  /** By the numbers of their declarations. */
  private readonly made = new Map<string, Shape>();
  private readonly unfilled: [Shape, Declarations][] = [];

  constructor(shapes: Shapes, prefixes: Prefixes, typing: Typing) {
    this.shapes = shapes;
    this.prefixes = prefixes;
    this.typing = typing;
  }

  /** Its shape is empty until `fillAll`. */
  childFor(sameName: Declarations, how: Omit<Child, "name" | "shape">): Child {
    const name = this.prefixes.element(sameName[0].name);
    this.usedPrefixes.add(prefixOf(name) ?? "");
    return { name, shape: this.shapeOf(sameName), ...how };
  }

  fillAll(): void {
    for (const [shape, elements] of this.unfilled) this.fill(shape, elements);
    markRecursion(this.unfilled.splice(0).map(([shape]) => shape));
  }

  hasChildren(elements: Declarations): boolean {
    return this.shapes.of(elements).children.size > 0;
  }

  shapeOf(elements: Declarations): Shape {
    const numbers = elements.map((element) => cached(this.numbers, element, () => this.numbers.size));
    return cached(this.made, numbers.sort().join(), () => {
      const shape = emptyShape();
      this.unfilled.push([shape, elements]);
      return shape;
    });
  }

  private fill(shape: Shape, elements: Declarations): void {
    const declared = this.shapes.of(elements);
    const { isLeaf, hasFreeText, valueTypes, hasAttributes, children } = declared;
    // `xsi:type` can add attributes to a plain value, but that is too rare to give each value those columns.
    shape.hasOtherAttributes = isLeaf ? hasAttributes : declared.hasOpenAttributes;
    if (!isLeaf && declared.isPolymorphic) this.addAttribute(shape, XSI_TYPE, []);
    for (const { name, types } of isLeaf ? [] : declared.attributes) this.addAttribute(shape, name, types ?? []);
    if (declared.isMixed) {
      shape.content = "mixed";
      return;
    }
    if (valueTypes.length > 0 || hasFreeText || (children.size === 0 && !hasAttributes))
      shape.value = { ...this.typeOf(hasFreeText ? [] : valueTypes), ...whitespaceFor(valueTypes) };
    this.isUncertain ||= declared.isAmbiguous;

    const areMany = children.size > MAX_NAMES && !children.has(ANY);
    const sharing: ElementDeclaration[] = [];
    for (const [key, { terms, repeats, isOrdered }] of children) {
      const sameName = elementsAmong(terms);
      if (key === ANY) shape.others = OPAQUE;
      else if (areMany && repeats && !this.hasChildren(sameName)) sharing.push(...sameName);
      else shape.children.push(this.childFor(sameName, { repeats, isTable: isOrdered }));
    }
    if (sharing.length > 0) shape.others = this.shapeOf(sharing);
  }

  private addAttribute(shape: Shape, name: Name, types: readonly SimpleType[]): void {
    const step = this.prefixes.attribute(name);
    this.usedPrefixes.add(prefixOf(step));
    shape.attributes.set(step, this.typeOf(types));
  }

  private typeOf(types: readonly SimpleType[]) {
    return converterFor(types, this.typing);
  }
}

/** With `chosen`, the top tables are those records. Otherwise they are the roots. */
export function surveyOf({ shapes, prefixes, roots, pattern, chosen }: Records, typing: Typing): Survey {
  const surveyor = new Surveyor(shapes, prefixes, typing);
  const top = emptyShape();
  for (const sameName of byName(chosen?.elements ?? roots))
    top.children.push(surveyor.childFor(sameName, { repeats: true }));
  if (chosen?.isOpen) top.others = OPAQUE;
  surveyor.fillAll();
  const { isUncertain } = surveyor;

  // Any global element may be a root. Plain values, and the parts from an imported library such as UBL's, are many and
  // hardly ever are, so they share a table in which they are kept as XML.
  const libraries = new Set(shapes.within(roots).map(({ name }) => name.uri));
  for (const { name } of roots) libraries.delete(name.uri);
  const rare = emptyShape();
  for (const element of chosen ? [] : shapes.globals.filter((global) => !roots.includes(global)))
    if (libraries.has(element.name.uri) || !surveyor.hasChildren([element])) rare.others = OPAQUE;
    else rare.children.push(surveyor.childFor([element], { repeats: true }));
  surveyor.fillAll();

  const namespaces = {
    ...prefixes.bindingsOf([...surveyor.usedPrefixes]),
    ...prefixes.namespacesFor(pattern).namespaces,
  };
  return {
    pattern,
    ...(chosen && { onlyRecords: true }),
    ...(Object.keys(namespaces).length > 0 && { namespaces }),
    fromSchema: true,
    ...(isUncertain && { rescue: true }),
    top,
    rare,
  };
}
