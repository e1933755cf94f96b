// What a DTD says of one element, as the checker needs it.

import { XmlError } from "../../util/errors.js";
import { interned } from "../../util/strings.js";
import { ContentModel, type Room, type State } from "../content/model.js";
import { DEEPEST_PARTICLE, MAX_PARTICLES, type Particle } from "../content/particles.js";
import type { TokenType } from "./attribute-types.js";

export interface Attribute {
  readonly name: string;
  /** Null for CDATA. */
  readonly type: TokenType | null;
  readonly isRequired: boolean;
  readonly isFixed: boolean;
  readonly fallback: string | null;
  /** 2.9: declared in the external subset or in a parameter entity. */
  readonly isExternal: boolean;
}

/** A document may bring its own DTD, so the cost of reporting an error must not grow with the DTD's size. */
export const MAX_CONSIDERED = 500;

export type ContentState = State<ElementType, ElementType>;

export class ElementType {
  readonly name: string;
  /** Null if the element is mentioned but not declared. */
  content: "empty" | "any" | "mixed" | "children" | null = null;
  isExternal = false;
  /** What mixed content may hold. */
  readonly mixed = new Map<string, ElementType>();
  particle: Particle<ElementType> | null = null;
  readonly attributes = new Map<string, Attribute>();
  readonly required: Attribute[] = [];
  /** The attributes whose defaults name IDs or entities, and those whose defaults are external. */
  readonly referringDefaults: Attribute[] = [];
  readonly externalDefaults: Attribute[] = [];
  private readonly room: Room;
  private madeModel: ContentModel<ElementType, ElementType> | null = null;

  constructor(name: string, room: Room) {
    this.name = interned(name);
    this.room = room;
  }

  /** Null unless the element has element-only content. */
  get model(): ContentModel<ElementType, ElementType> | null {
    if (this.particle && !this.madeModel)
      this.madeModel = new ContentModel(
        this.particle,
        (leaf, name) => (leaf.name === name.key ? leaf : null),
        this.room,
        (leaf) => leaf.name,
      );
    return this.madeModel;
  }

  /** Whether its content has too many elements to look through at each error. */
  get isWide(): boolean {
    return (this.model?.leaves.length ?? this.mixed.size) > MAX_CONSIDERED;
  }

  addAttribute(attribute: Attribute): void {
    this.attributes.set(attribute.name, attribute);
    if (attribute.isRequired) this.required.push(attribute);
    if (attribute.fallback === null) return;
    if (attribute.type?.role) this.referringDefaults.push(attribute);
    if (attribute.isExternal) this.externalDefaults.push(attribute);
  }
}

const OCCURRENCES = new Map([
  ["?", { min: 0, max: 1 }],
  ["*", { min: 0, max: Infinity }],
  ["+", { min: 1, max: Infinity }],
]);

const tooLarge = (what: string): XmlError => new XmlError("ERR_XML_LIMIT", `A content model has more than ${what}`);

// [47] children ::= (choice | seq) ('?' | '*' | '+')?
export function particleOf(tokens: readonly string[], typeOf: (name: string) => ElementType): Particle<ElementType> {
  let at = 0;
  let count = 0;
  function group(depth: number): Particle<ElementType>["term"] {
    if (depth > DEEPEST_PARTICLE) throw tooLarge(`${DEEPEST_PARTICLE} levels`);
    const particles = [particle(depth)];
    const kind = tokens[at] === "|" ? "choice" : "sequence";
    while (tokens[at++] !== ")") particles.push(particle(depth));
    return { kind, particles };
  }
  function particle(depth: number): Particle<ElementType> {
    if (++count > MAX_PARTICLES) throw tooLarge(`${MAX_PARTICLES} particles`);
    const token = tokens[at++];
    const term = token === "(" ? group(depth + 1) : typeOf(token);
    const occurrence = OCCURRENCES.get(tokens[at]);
    if (occurrence) at++;
    return { min: 1, max: 1, ...occurrence, term };
  }
  return particle(0);
}
