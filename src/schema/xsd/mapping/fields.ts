// From the shapes of some elements to the fields that read all that they can hold.

import { type Draft, MAX_NAMES, ours, type Part, type PlannedField } from "../../../mapping/infer/levels.js";
import type { SimpleType } from "../../datatypes/simple-type.js";
import { nameOf, XSI } from "../../names.js";
import type { ElementDeclaration } from "../components.js";
import { ANY, leadersOf } from "./children.js";
import { type Converter, converterFor, type Typing, whitespaceFor } from "./converters.js";
import type { Kinds } from "./pattern.js";
import type { Prefixes } from "./prefixes.js";
import { byName, elementsAmong, type Shape, type Shapes } from "./shape.js";

type Count = Draft["count"];
/** The declarations of one name. */
type SameName = readonly ElementDeclaration[];

const XSI_TYPE = nameOf(XSI, "type");

/** A large schema allows far more than its documents have, so required content gets its columns first. */
const DELAYS = { value: 0, required: 1, optional: 3 };

const countOf = (isAlwaysThere: boolean): Count => (isAlwaysThere ? "one" : "optional");

export class Planner {
  private readonly shapes: Shapes;
  private readonly prefixes: Prefixes;
  private readonly typing: Typing;

  constructor(shapes: Shapes, prefixes: Prefixes, typing: Typing) {
    this.shapes = shapes;
    this.prefixes = prefixes;
    this.typing = typing;
  }

  /** The struct for elements that may have several names. */
  partFor({ elements, isOpen }: Kinds): Part {
    const kinds = byName(elements);
    const kind = kinds.length > 1 || isOpen ? this.kindFields(kinds, isOpen) : [];
    const shapes = kinds.map((sameName) => this.shapes.of(sameName));
    // Mixed content in one kind does not make mixed content of one that holds only elements.
    const areAtOdds =
      shapes.some(({ isMixed }) => isMixed) && shapes.some((one) => !one.isMixed && one.children.size > 0);
    const fields = () =>
      isOpen || areAtOdds ? this.objectsByKind(kinds, isOpen) : this.fieldsOf(this.shapes.of(elements));
    return { kind, isOneElement: false, fields: () => [...kind, ...fields()] };
  }

  private kindFields(kinds: readonly SameName[], isOpen: boolean): PlannedField[] {
    const selector = this.prefixes.areAsWritten ? "name()" : "local-name()";
    const areLocalsEnough = !isOpen && new Set(kinds.map(([{ name }]) => name.local)).size === kinds.length;
    const namespace = areLocalsEnough ? [] : [ours("namespace", { count: "one", selector: "namespace-uri()" })];
    return [ours("kind", { count: "one", selector }), ...namespace];
  }

  private objectsByKind(kinds: readonly SameName[], isOpen: boolean): PlannedField[] {
    const objects = kinds.map((sameName) => this.elementField(sameName, "optional", `self::${this.stepTo(sameName)}`));
    const others = isOpen ? [ours("xml", this.wholeField("optional", `self::*${this.noneOf(kinds)}`))] : [];
    return [...objects, ...others, ...this.overflow(this.retypingsOf(kinds, "self::"))];
  }

  private fieldsOf(shape: Shape): PlannedField[] {
    const type = shape.isPolymorphic ? [{ name: XSI_TYPE, types: null, isRequired: false }] : [];
    const attributes = [...type, ...shape.attributes].map(({ name, types, isRequired }): PlannedField => {
      const step = this.prefixes.attribute(name);
      const field = { ...this.field(countOf(isRequired), `@${step}`), ...this.converterFor(types ?? []) };
      return { origin: { of: "attribute", name: step }, field };
    });
    const [content, leaves] = this.contentOf(shape);
    const known = [
      ...shape.attributes.map(({ name }) => this.prefixes.attribute(name)),
      `${this.prefixes.prefixFor(XSI)}:*`,
    ];
    const undeclared = shape.hasOpenAttributes ? [`count(@*) > count(@${known.join(" | @")})`] : [];
    return [...attributes, ...content, ...this.overflow([...undeclared, ...this.retypingsOf(leaves, "")])];
  }

  /** Its fields, and the children that have one of their own. */
  private contentOf(shape: Shape): [PlannedField[], SameName[]] {
    if (shape.isMixed) {
      const field = { count: countOf(!shape.mayBeNil), selector: "." };
      return [[ours("text", field), ours("xml", { ...field, type: "markup" })], []];
    }
    const hasValue =
      shape.valueTypes.length > 0 || shape.hasFreeText || (shape.children.size === 0 && !shape.hasAttributes);
    const value = hasValue ? [ours("value", this.valueField(shape, "one", "text()"))] : [];
    const [children, apart] = shape.isAmbiguous ? this.childrenByPosition(shape) : this.childrenByName(shape);
    return [[...value, ...children], apart];
  }

  private childrenByName({ children, mayBeNil }: Shape): [PlannedField[], SameName[]] {
    const areMany = children.size > MAX_NAMES;
    const named = [...children].flatMap(([key, { terms, ...how }]) =>
      key === ANY ? [] : { sameName: elementsAmong(terms), ...how },
    );
    const own = named.filter(({ isOrdered, isRequired }) => !isOrdered && (isRequired || !areMany));
    const fields = own.map(({ sameName, repeats, isRequired }) =>
      this.elementField(
        sameName,
        repeats ? "many" : countOf(isRequired && !mayBeNil),
        this.stepTo(sameName),
        isRequired,
      ),
    );
    const apart = own.map(({ sameName }) => sameName);
    const listed = named.filter((child) => !own.includes(child)).map(({ sameName }) => sameName);
    const isOpen = children.get(ANY)?.isOrdered ?? false;
    const hasAny = children.has(ANY) && !isOpen;
    if (listed.length > 0) {
      const list = this.field("many", `*${hasAny ? `[${this.oneOf(listed)}]` : this.noneOf(apart)}`);
      fields.push({ ...ours("children", list), inner: this.partFor({ elements: listed.flat(), isOpen }) });
    }
    if (hasAny) fields.push(ours("any", this.wholeField("many", `*${this.noneOf([...apart, ...listed])}`)));
    return [fields, apart];
  }

  private childrenByPosition({ types: [type, ...more], mayBeNil }: Shape): [PlannedField[], SameName[]] {
    const particle = more.length === 0 && type.kind === "complex" ? type.particle : null;
    const leaders = (particle ? leadersOf(particle) : []).map((leader) => [leader]);
    const fields = leaders.map((leader, index) => this.elementField(leader, countOf(!mayBeNil), `*[${index + 1}]`));
    const rest = this.wholeField("many", leaders.length > 0 ? `*[position() > ${leaders.length}]` : "*");
    return [[...fields, ours("any", rest)], leaders];
  }

  private elementField(sameName: SameName, count: Count, selector: string, isRequired = count === "one"): PlannedField {
    const shape = this.shapes.of(sameName);
    const [{ name }] = sameName;
    const origin = { of: "element", name: name.uri ? this.stepTo(sameName) : name.local } as const;
    // A list of values has no null for a nil element.
    if (shape.isLeaf && !(count === "many" && shape.mayBeNil))
      return { origin, field: this.valueField(shape, count, selector) };
    const field = this.field(count === "one" ? countOf(!shape.mayBeNil) : count, selector);
    const delay = shape.children.size === 0 ? DELAYS.value : isRequired ? DELAYS.required : DELAYS.optional;
    const isOneElement = selector === this.stepTo(sameName);
    return { origin, field, inner: { kind: [], isOneElement, delay, fields: () => this.fieldsOf(shape) } };
  }

  private valueField(shape: Shape, count: Count, selector: string): Draft {
    const converter = this.converterFor(shape.hasFreeText ? [] : shape.valueTypes);
    const mayBeBlank = shape.hasDefault || shape.valueTypes.length < shape.types.length;
    const whitespace = whitespaceFor(shape.valueTypes);
    if (count === "many") return { ...this.field(count, selector), ...(!mayBeBlank && converter), ...whitespace };
    const isAlwaysThere = count === "one" && !shape.mayBeNil && !(converter.type && mayBeBlank);
    return { ...this.field(countOf(isAlwaysThere), selector), ...converter, ...whitespace };
  }

  /**
   * Tests for plain values to which `xsi:type` has added attributes. That is too rare to make every value an object.
   */
  private retypingsOf(elements: readonly SameName[], axis: string): string[] {
    return elements
      .filter((sameName) => this.shapes.of(sameName).isLeaf && this.shapes.of(sameName).hasAttributes)
      .map((sameName) => `${axis}${this.stepTo(sameName)}/@${this.prefixes.attribute(XSI_TYPE)}`);
  }

  /** The element's XML, only when it has something for which there is no column. */
  private overflow(tests: readonly string[]): PlannedField[] {
    return tests.length > 0 ? [ours("wholeXml", this.wholeField("optional", `self::*[${tests.join(" or ")}]`))] : [];
  }

  private converterFor(types: readonly SimpleType[]): Converter {
    return converterFor(types, this.typing);
  }

  private field(count: Count, selector: string): Draft {
    return { count, selector, ...this.prefixes.namespacesFor(selector) };
  }

  private wholeField(count: Count, selector: string): Draft {
    return { ...this.field(count, selector), type: "wholeMarkup" };
  }

  private stepTo([{ name }]: SameName): string {
    return this.prefixes.element(name);
  }

  private oneOf(kinds: readonly SameName[]): string {
    return kinds.map((sameName) => `self::${this.stepTo(sameName)}`).join(" or ");
  }

  private noneOf(kinds: readonly SameName[]): string {
    if (kinds.length === 0) return "";
    if (!this.prefixes.areAsWritten) return `[not(${this.oneOf(kinds)})]`;
    return `[${kinds.map((sameName) => `name() != "${this.stepTo(sameName)}"`).join(" and ")}]`;
  }
}
