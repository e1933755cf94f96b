// The components of XML Schema Part 1, with every reference resolved. Only the compiler changes them.

import type { XmlErrorDetails } from "../../util/errors.js";
import type { Particle } from "../content/particles.js";
import type { SimpleType } from "../datatypes/simple-type.js";
import type { Name, Namespaces } from "../names.js";

export type Derivation = "extension" | "restriction" | "substitution" | "list" | "union";

export type TypeDefinition = SimpleType | ComplexType;

export interface ValueConstraint {
  readonly isFixed: boolean;
  readonly text: string;
  readonly namespaces: Namespaces;
}

export interface Wildcard {
  readonly kind: "wildcard";
  /** The wildcard allows these namespaces, or if negated all others. "" is no namespace. */
  readonly uris: readonly string[];
  readonly isNegated: boolean;
  readonly process: "strict" | "lax" | "skip";
}

export const allows = ({ uris, isNegated }: Wildcard, uri: string): boolean => uris.includes(uri) !== isNegated;

export interface IdentityConstraint {
  readonly kind: "unique" | "key" | "keyref";
  readonly name: Name;
  readonly selector: IdentityPath;
  readonly fields: readonly IdentityPath[];
  /** The key or unique constraint of a keyref. */
  refer: IdentityConstraint | null;
}

/** A null `uri` or `local` stands for any. */
export interface NameTest {
  readonly uri: string | null;
  readonly local: string | null;
}

export interface IdentityPath {
  readonly text: string;
  readonly alternatives: readonly {
    readonly isAnyDepth: boolean;
    readonly steps: readonly NameTest[];
    readonly attribute: NameTest | null;
  }[];
}

export interface ElementDeclaration {
  readonly kind: "element";
  readonly name: Name;
  readonly position: XmlErrorDetails;
  readonly isNillable: boolean;
  readonly isAbstract: boolean;
  readonly blocks: ReadonlySet<Derivation>;
  readonly final: ReadonlySet<Derivation>;
  readonly value: ValueConstraint | null;
  type: TypeDefinition;
  head: ElementDeclaration | null;
  /** The element's transitive substitution group by key, without blocked or abstract members. */
  readonly substitutes: Map<string, ElementDeclaration>;
  readonly constraints: IdentityConstraint[];
}

export interface AttributeDeclaration {
  readonly name: Name;
  readonly type: SimpleType;
  readonly value: ValueConstraint | null;
}

/** Its `value` is the use's own, or else the declaration's. */
export interface AttributeUse extends AttributeDeclaration {
  readonly isRequired: boolean;
}

export type Term = ElementDeclaration | Wildcard;

export interface ComplexType {
  readonly kind: "complex";
  readonly name: Name | null;
  readonly position: XmlErrorDetails;
  readonly isAbstract: boolean;
  readonly blocks: ReadonlySet<Derivation>;
  readonly final: ReadonlySet<Derivation>;
  /** The base type. Only `anyType` has none. */
  base: TypeDefinition | null;
  derivation: "extension" | "restriction";
  /** The attribute uses by key, including inherited ones. */
  readonly attributes: Map<string, AttributeUse>;
  attributeWildcard: Wildcard | null;
  content: "empty" | "simple" | "elements" | "mixed";
  /** For simple content. */
  simpleType: SimpleType | null;
  /** For element-only and mixed content, including what the type extends. An `all` group can only be at the top. */
  particle: Particle<Term> | null;
}

/** The global components by their keys, the built-in types among them. */
export interface Components {
  readonly elements: ReadonlyMap<string, ElementDeclaration>;
  readonly attributes: ReadonlyMap<string, AttributeDeclaration>;
  readonly types: ReadonlyMap<string, TypeDefinition>;
}
