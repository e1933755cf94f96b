import { PREDEFINED_ENTITIES } from "../../util/grammar.js";
import { hinted, inOption } from "../../util/hints.js";
import { checkTextBytes, type Limits, overLimit } from "../../util/limits.js";
import type { Position } from "../../util/position.js";
import type { AttributeList } from "../tape/attributes.js";
import { type Dialect, PLAIN_XML } from "./dialect.js";
import { htmlEntity } from "./html-entities.js";
import * as references from "./references.js";

export interface AttributeRule {
  /** Any type but CDATA, whose spaces are collapsed. */
  readonly isTokens: boolean;
  readonly fallback: string | null;
}

/** A DOCTYPE as it is written, for a validator to read again. */
export interface Doctype {
  readonly text: string;
  readonly position: Position;
  readonly isStandalone: boolean;
}

/** What a DTD says that changes the tree: entities, and the attributes' types and defaults. */
export class Dtd {
  /** Replacement texts. An external entity has null, since it is never read. */
  readonly entities = new Map<string, string | null>();
  /** The entities that have a notation (unparsed entities). */
  readonly unparsed: Set<string> = new Set();
  readonly attributes = new Map<string, Map<string, AttributeRule>>();
  /** The caller's declarations, which apply where the document has none. */
  readonly base: Dtd | null;
  /** The dialect of the document that this DTD belongs to. */
  dialect: Dialect = PLAIN_XML;
  /** Kept only if the document is validated by it. */
  doctype: Doctype | null = null;
  private readonly limits: Limits;
  private readonly contentTexts = new Map<string, string | null>();
  private readonly attributeTexts = new Map<string, string>();
  private rulesInEffect: Map<string, Map<string, AttributeRule>> | null = null;

  constructor(limits: Limits, base: Dtd | null = null) {
    this.limits = limits;
    this.base = base;
  }

  /** As XML has it, the first declaration binds. */
  declareEntity(name: string, replacement: string | null, isUnparsed = false): void {
    if (this.entities.has(name)) return;
    this.entities.set(name, replacement);
    if (isUnparsed) this.unparsed.add(name);
  }

  isUnparsed(name: string): boolean {
    return this.entities.has(name) ? this.unparsed.has(name) : this.base?.isUnparsed(name) === true;
  }

  declareAttribute(element: string, name: string, rule: AttributeRule): void {
    const rules = this.attributes.get(element) ?? new Map<string, AttributeRule>();
    if (!rules.has(name)) this.attributes.set(element, rules.set(name, rule));
    if (rules.size > this.limits.attributes) throw overLimit(this.limits, "attributes");
  }

  get hasEntities(): boolean {
    return this.dialect.htmlEntities || this.entities.size > 0 || this.base?.hasEntities === true;
  }

  defines(name: string): boolean {
    return this.declares(name) || this.contentTexts.has(name) || this.fromHtml(name) !== undefined;
  }

  private declares(name: string): boolean {
    return this.entities.has(name) || this.base?.declares(name) === true;
  }

  private fromHtml(name: string): string | undefined {
    return this.dialect.htmlEntities && !this.declares(name) ? htmlEntity(name) : undefined;
  }

  replacementOf(name: string): string {
    const replacement = this.entities.get(name) ?? this.base?.entities.get(name) ?? this.fromHtml(name);
    if (typeof replacement === "string") return replacement;
    if (!this.defines(name)) throw references.undefinedEntity(name);
    throw references.badEntity(
      name,
      hinted`is external, and a document may not open files or URLs; give its text ${inOption("entities")}`,
    );
  }

  /** The entity's text with all references expanded; null when it has to be scanned as markup. */
  contentText(name: string, open: readonly string[] = []): string | null {
    let text = this.contentTexts.get(name);
    if (text === undefined) {
      references.checkNesting(name, open);
      const replacement = this.replacementOf(name);
      const inside = [...open, name];
      text = /<|\]\]>/.test(replacement)
        ? null
        : this.expand(replacement, (inner) => (this.defines(inner) ? this.contentText(inner, inside) : null));
      this.contentTexts.set(name, text);
    }
    return text;
  }

  /** The entity's text as part of an attribute value. */
  attributeText(name: string, open: readonly string[] = []): string {
    let text = this.attributeTexts.get(name);
    if (text === undefined) {
      references.checkNesting(name, open);
      text = this.attributeValue(this.replacementOf(name), [...open, name]);
      this.attributeTexts.set(name, text);
    }
    return text;
  }

  // 3.3.3 Attribute-Value Normalization
  attributeValue(written: string, open: readonly string[] = []): string {
    if (written.includes("<")) throw references.lessThanInValue();
    return this.expand(written.replace(/[\t\n\r]/g, " "), (name) => this.attributeText(name, open));
  }

  /** Joins with `+`, which copies nothing, so that an entity bomb is measured before it takes any memory. */
  private expand<Text extends string | null>(written: string, textOf: (name: string) => Text): string | Text {
    let text = "";
    let from = 0;
    for (const { 0: reference, 1: number, 2: name, index } of written.matchAll(references.REFERENCE)) {
      if (!number && !name) throw references.bareAmpersand();
      const inner = number
        ? references.characterOf(number, this.dialect.isXml11)
        : (PREDEFINED_ENTITIES.get(name) ?? textOf(name));
      if (inner === null) return inner;
      checkTextBytes(this.limits, text.length + inner.length);
      text += written.slice(from, index) + inner;
      from = index + reference.length;
    }
    return text + written.slice(from);
  }

  /** For each element, the rules that can change its attributes. Read it only when all is declared. */
  get rules(): ReadonlyMap<string, ReadonlyMap<string, AttributeRule>> {
    if (this.rulesInEffect) return this.rulesInEffect;
    this.rulesInEffect = new Map();
    for (const element of new Set([...this.attributes.keys(), ...(this.base?.attributes.keys() ?? [])])) {
      const own = this.attributes.get(element);
      const supplied = [...(this.base?.attributes.get(element) ?? [])].filter(([name]) => !own?.has(name));
      const rules = [...(own ?? []), ...supplied].filter(([, rule]) => rule.isTokens || rule.fallback !== null);
      if (rules.length > 0) this.rulesInEffect.set(element, new Map(rules));
    }
    return this.rulesInEffect;
  }

  /** The attributes with their types applied and their defaults added. */
  applyRules(element: string, written: AttributeList): AttributeList {
    const rules = this.rules.get(element);
    if (!rules) return written;
    const attributes = [...written];
    const present = new Set<string>();
    for (let index = 0; index < written.length; index += 2) {
      present.add(written[index]);
      if (rules.get(written[index])?.isTokens) attributes[index + 1] = collapseSpaces(written[index + 1]);
    }
    for (const [name, { fallback }] of rules)
      if (fallback !== null && !present.has(name)) attributes.push(name, fallback);
    return attributes;
  }
}

export const collapseSpaces = (value: string): string =>
  value.includes(" ") ? value.split(" ").filter(Boolean).join(" ") : value;
