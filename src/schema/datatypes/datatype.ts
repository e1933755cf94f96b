// A simple type of any variety. There is one class, so that a call of `check` always finds the same code.

import { quoted } from "../../util/errors.js";
import { type Name, type Namespaces, oneOf } from "../names.js";
import { boundRules, digitRules, enumerationRule, lengthRules } from "./rules.js";
import { decimalShortcut, type Shortcut } from "./short-decimals.js";
import type { Atom, Facet, FacetName, Primitive, Role, SimpleType } from "./simple-type.js";
import { SPACES } from "./spaces/index.js";
import { INTEGER } from "./spaces/numbers.js";
import type { Measure, Rule } from "./spaces/space.js";
import { afterSpace, afterWord, beforeSpace, collapsed, isNormal, normalized, type WhiteSpace } from "./white-space.js";

/** What a restriction inherits, unless it says otherwise. */
export interface Traits {
  readonly variety: SimpleType["variety"];
  readonly primitive: Primitive | null;
  readonly itemType: Datatype | null;
  readonly members: readonly Datatype[];
  readonly role: Role | null;
  readonly spelling: Rule | null;
  /** In the order in which they took effect. */
  readonly facets: ReadonlyMap<FacetName, Facet>;
  /** The patterns of each derivation step that has any. */
  readonly patterns: readonly Rule[];
  /** The enumeration of the last derivation step that has one, with the type of its values. */
  readonly enumeration: { readonly facets: readonly Facet[]; readonly base: SimpleType } | null;
}

/** A character that XML text cannot contain. */
const BETWEEN_KEYS = "\0";

const ITEMS: Measure = {
  unit: "item",
  lengthOf(source, from, to) {
    let count = 0;
    for (let at = from; at < to; at = afterSpace(source, afterWord(source, at, to), to)) count++;
    return count;
  },
};

export class Datatype implements SimpleType {
  readonly kind = "simple";
  readonly name: Name | null;
  readonly base: SimpleType | null;
  readonly traits: Traits;
  readonly variety: SimpleType["variety"];
  readonly primitive: Primitive | null;
  readonly itemType: Datatype | null;
  readonly members: readonly Datatype[];
  readonly facets: ReadonlyMap<FacetName, Facet>;
  readonly role: Role | null;
  readonly hasRoles: boolean;
  readonly acceptsAll: boolean;
  private readonly whiteSpace: WhiteSpace;
  /** Whether a rule could tell one run of space within a value from another. */
  private readonly heedsSpace: boolean;
  /** A union's members without duplicates. An unrestricted union among them is replaced by its own members. */
  private readonly choices: readonly Datatype[];
  /** What each choice expected of the last value. */
  private readonly misses: string[] = [];
  private readonly shortcut: Shortcut | null;
  private rules: readonly Rule[] | null = null;

  constructor(name: Name | null, base: SimpleType | null, traits: Traits) {
    const { variety, primitive, itemType, members, facets, role } = traits;
    this.name = name;
    this.base = base;
    this.traits = traits;
    this.variety = variety;
    this.primitive = primitive;
    this.itemType = itemType;
    this.members = members;
    this.facets = facets;
    this.role = role;
    this.hasRoles = role !== null || (itemType?.hasRoles ?? members.some((member) => member.hasRoles));
    this.whiteSpace = collapsed(facets.get("whiteSpace")?.text ?? "preserve") as WhiteSpace;
    this.choices = [...new Set(members.flatMap((member) => (isPlainUnion(member) ? member.choices : member)))];
    const hasLength = facets.has("length") || facets.has("minLength") || facets.has("maxLength");
    const isText = primitive === "string" || primitive === "anyURI";
    this.heedsSpace = looksAtText(traits) || (isText && hasLength);
    const takesAny =
      variety === "any" || (primitive === "string" && !traits.spelling) || members.some((member) => member.acceptsAll);
    this.acceptsAll = takesAny && !this.heedsSpace;
    const isPlainDecimal = primitive === "decimal" && !looksAtText(traits);
    this.shortcut = isPlainDecimal ? decimalShortcut(facets, traits.spelling === INTEGER) : null;
  }

  check(source: string, from: number, to: number, namespaces: Namespaces): string | null {
    if (this.shortcut?.(source, from, to)) return null;
    if (this.variety === "union") return this.checkUnion(source, from, to, namespaces);
    const { whiteSpace } = this;
    let text = source;
    let start = from;
    let end = to;
    if (whiteSpace === "collapse") {
      start = afterSpace(source, from, to);
      end = beforeSpace(source, start, to);
    }
    if (this.heedsSpace && !isNormal(source, start, end, whiteSpace)) {
      text = normalized(source.slice(start, end), whiteSpace);
      start = 0;
      end = text.length;
    }
    const ofItem = this.itemType && checkItems(this.itemType, text, start, end, namespaces);
    return ofItem ?? this.checkRules(text, start, end, namespaces);
  }

  keyOf(text: string, namespaces: Namespaces): string {
    if (this.variety === "union") return this.memberFor(text, namespaces).keyOf(text, namespaces);
    if (this.itemType) {
      const keys = this.atomsOf(text, namespaces).map((atom) => atom.type.keyOf(atom.text, namespaces));
      return `list:${keys.join(BETWEEN_KEYS)}`;
    }
    const primitive = this.primitive ?? "string";
    return `${primitive}:${SPACES[primitive].keyOf(normalized(text, this.whiteSpace), namespaces)}`;
  }

  atomsOf(text: string, namespaces: Namespaces): Atom[] {
    if (this.variety === "union") return this.memberFor(text, namespaces).atomsOf(text, namespaces);
    const { itemType } = this;
    const value = normalized(text, this.whiteSpace);
    if (!itemType) return [{ type: this, text: value }];
    return value === "" ? [] : value.split(" ").flatMap((item) => itemType.atomsOf(item, namespaces));
  }

  private checkRules(source: string, from: number, to: number, namespaces: Namespaces): string | null {
    this.rules ??= rulesOf(this.traits);
    const { rules } = this;
    for (let index = 0; index < rules.length; index++)
      if (!rules[index].holds(source, from, to, namespaces)) return rules[index].expected;
    return null;
  }

  private checkUnion(source: string, from: number, to: number, namespaces: Namespaces): string | null {
    const { choices, misses } = this;
    for (let index = 0; index < choices.length; index++) {
      const expected = choices[index].check(source, from, to, namespaces);
      if (expected === null)
        return this.heedsSpace ? this.checkAs(choices[index], source.slice(from, to), namespaces) : null;
      misses[index] = expected;
    }
    return oneOf(misses);
  }

  /** A union's patterns see a value as the member that takes it does. Its enumeration finds that member itself. */
  private checkAs(member: Datatype, text: string, namespaces: Namespaces): string | null {
    const atoms = member.atomsOf(text, namespaces);
    const value = atoms.map((atom) => atom.text).join(" ");
    const { patterns } = this.traits;
    const broken = patterns.find((pattern) => !pattern.holds(value, 0, value.length, namespaces));
    return broken ? broken.expected : this.checkRules(text, 0, text.length, namespaces);
  }

  private memberFor(text: string, namespaces: Namespaces): Datatype {
    return this.choices.find((choice) => choice.check(text, 0, text.length, namespaces) === null) as Datatype;
  }
}

const looksAtText = ({ patterns, enumeration }: Traits): boolean => patterns.length > 0 || enumeration !== null;

const isPlainUnion = ({ variety, traits }: Datatype): boolean => variety === "union" && !looksAtText(traits);

function checkItems(
  itemType: Datatype,
  source: string,
  from: number,
  to: number,
  namespaces: Namespaces,
): string | null {
  for (let at = from; at < to; ) {
    const end = afterWord(source, at, to);
    const expected = itemType.check(source, at, end, namespaces);
    if (expected !== null) return `${expected} in place of the item ${quoted(source.slice(at, end))}`;
    at = afterSpace(source, end, to);
  }
  return null;
}

/** The lexical check comes first, since the other rules rely on it. */
function rulesOf({ variety, primitive, spelling, facets, patterns, enumeration }: Traits): Rule[] {
  const space = primitive && SPACES[primitive];
  const measure = variety === "list" ? ITEMS : space?.measure;
  return [
    ...(spelling ? [spelling] : []),
    ...(enumeration ? [enumerationRule(enumeration.facets, enumeration.base)] : []),
    ...(measure ? lengthRules(facets, measure) : []),
    ...(space ? boundRules(facets, space) : []),
    ...digitRules(facets, spelling === INTEGER),
    ...(variety === "union" ? [] : patterns),
  ];
}
