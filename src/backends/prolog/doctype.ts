import { malformed } from "../../util/errors.js";
import { NAME } from "../../util/grammar.js";
import type { Limits } from "../../util/limits.js";
import { Amplification, MIN_MARKUP_COST } from "./amplification.js";
import { Cursor } from "./cursor.js";
import { attributeType, elementDeclaration, externalId, notationDeclaration } from "./declarations.js";
import { collapseSpaces, type Dtd } from "./dtd.js";
import { comment, instruction } from "./misc.js";
import { badEntity, bareAmpersand, characterOf, checkNesting, REFERENCE } from "./references.js";

const PARAMETER_REFERENCE = `%(${NAME});`;
const IN_ENTITY_VALUE = new RegExp(`${REFERENCE.source}|%(?:(${NAME});)?`, "g");
const IN_DECLARATION = new RegExp(`"[^"]*"|'[^']*'|${PARAMETER_REFERENCE}`, "g");
const WHOLE_DECLARATION = /[^"'>]*(?:(?:"[^"]*"|'[^']*')[^"'>]*)*>/y;

export interface DoctypeSettings {
  readonly limits: Limits;
  readonly strict: boolean;
  readonly isStandalone: boolean;
  /** The caller's DTD, where parameter entities may stand inside declarations and sections may be conditional. */
  readonly isExternal: boolean;
}

/** The included sections that are open in one text. */
export interface Sections {
  included: number;
}

/**
 * Checks a DOCTYPE or a DTD, and records its declarations in `dtd`. The DTD validator overrides the protected members.
 */
export class DoctypeReader {
  protected readonly dtd: Dtd;
  protected settings: DoctypeSettings;
  protected readonly cursor: Cursor;
  private readonly amplification: Amplification;
  protected readonly parameters: Map<string, string | null> = new Map();
  protected readonly openParameters: string[] = [];
  /** 5.1: what follows a parameter entity that was not read is checked, but does not count. */
  private isDeclaring = true;

  constructor(cursor: Cursor, dtd: Dtd, settings: DoctypeSettings) {
    this.cursor = cursor;
    this.dtd = dtd;
    this.settings = settings;
    this.amplification = new Amplification(settings.limits);
  }

  // [28] doctypedecl ::= '<!DOCTYPE' S Name (S ExternalID)? S? ('[' intSubset ']' S?)? '>'
  doctype(): void {
    const { cursor } = this;
    cursor.expectSpace();
    cursor.name();
    if (cursor.skipSpace() && !cursor.sees("[") && !cursor.sees(">")) externalId(cursor);
    cursor.skipSpace();
    if (cursor.take("[")) {
      this.subset(cursor);
      cursor.expect("]");
      cursor.skipSpace();
    }
    cursor.expect(">");
  }

  // [31] extSubsetDecl ::= (markupdecl | conditionalSect | DeclSep)*
  wholeSubset(cursor: Cursor): void {
    this.subset(cursor);
    if (!cursor.isAtEnd) cursor.fail("a declaration");
  }

  // [28b] intSubset ::= (markupdecl | DeclSep)*
  private subset(cursor: Cursor): void {
    const sections = { included: 0 };
    while (this.item(cursor, sections));
  }

  /** Reads the next item of a subset, and returns false if there is none. */
  protected item(cursor: Cursor, sections: Sections): boolean {
    const { isExternal } = this.settings;
    cursor.skipSpace();
    if (cursor.take("%")) {
      const name = cursor.name();
      cursor.expect(";");
      this.parameterReference(name);
    } else if (cursor.take("<!--")) comment(cursor);
    else if (cursor.take("<?")) instruction(cursor);
    else if (isExternal && cursor.take("<![")) sections.included += this.conditionalSection(cursor);
    else if (sections.included > 0 && cursor.take("]]>")) sections.included--;
    else if (cursor.take("<!"))
      this.markupDeclaration(isExternal ? new Cursor(this.withParameters(cursor.match(WHOLE_DECLARATION))) : cursor);
    else return sections.included > 0 ? cursor.fail('"]]>"') : false;
    return true;
  }

  // [69] PEReference ::= '%' Name ';'
  protected parameterReference(name: string): void {
    const { strict, isStandalone } = this.settings;
    if (typeof this.parameters.get(name) === "string")
      this.insideParameter(name, (text) => this.wholeSubset(new Cursor(text, null, this.dtd.dialect)));
    else if (isStandalone && !this.parameters.has(name)) throw badEntity(`%${name}`, "is not defined");
    else if (strict && !isStandalone) this.isDeclaring = false;
  }

  protected get charactersRead(): number {
    return this.cursor.at;
  }

  protected textOfParameter(name: string): string {
    const text = this.parameters.get(name);
    if (typeof text === "string") return text;
    throw badEntity(`%${name}`, text === null ? "is external, and is not read" : "is not defined");
  }

  /** Returns the parameter entity's replacement text. */
  protected enterParameter(name: string): string {
    const text = this.textOfParameter(name);
    checkNesting(name, this.openParameters);
    this.amplification.charge(Math.max(text.length, MIN_MARKUP_COST), this.charactersRead);
    this.openParameters.push(name);
    return text;
  }

  private insideParameter<Result>(name: string, read: (text: string) => Result): Result {
    const result = read(this.enterParameter(name));
    this.openParameters.pop();
    return result;
  }

  protected withParameters(text: string): string {
    return text.replace(IN_DECLARATION, (literal, name) =>
      name ? ` ${this.insideParameter(name, (inner) => this.withParameters(inner))} ` : literal,
    );
  }

  // [61] conditionalSect ::= includeSect | ignoreSect
  /** Returns how many sections it leaves open. */
  private conditionalSection(cursor: Cursor): number {
    const keyword = this.withParameters(cursor.until("[")).trim();
    if (keyword === "INCLUDE") return 1;
    if (keyword !== "IGNORE") throw malformed("A conditional section must say INCLUDE or IGNORE");
    for (let open = 1; open > 0; ) open += cursor.until("]]>").split("<![").length - 2;
    return 0;
  }

  // [29] markupdecl ::= elementdecl | AttlistDecl | EntityDecl | NotationDecl | PI | Comment
  protected markupDeclaration(cursor: Cursor): void {
    const keyword = ["ELEMENT", "ATTLIST", "ENTITY", "NOTATION"].find((word) => cursor.take(word));
    if (!keyword) cursor.fail("ELEMENT, ATTLIST, ENTITY or NOTATION");
    cursor.expectSpace();
    if (keyword === "ELEMENT") elementDeclaration(cursor);
    else if (keyword === "ATTLIST") this.attributeList(cursor);
    else if (keyword === "ENTITY") this.entity(cursor);
    else notationDeclaration(cursor);
    cursor.skipSpace();
    cursor.expect(">");
  }

  // [52] AttlistDecl ::= '<!ATTLIST' S Name (S Name S AttType S DefaultDecl)* S? '>'
  private attributeList(cursor: Cursor): void {
    const element = cursor.name();
    while (cursor.skipSpace() && !cursor.sees(">")) {
      const name = cursor.name();
      cursor.expectSpace();
      const isTokens = attributeType(cursor);
      cursor.expectSpace();
      const value = this.attributeDefault(cursor);
      const fallback = isTokens && value !== null ? collapseSpaces(value) : value;
      if (this.isDeclaring) this.dtd.declareAttribute(element, name, { isTokens, fallback });
    }
  }

  // [60] DefaultDecl ::= '#REQUIRED' | '#IMPLIED' | (('#FIXED' S)? AttValue)
  private attributeDefault(cursor: Cursor): string | null {
    if (cursor.take("#REQUIRED") || cursor.take("#IMPLIED")) return null;
    if (cursor.take("#FIXED")) cursor.expectSpace();
    const value = this.dtd.attributeValue(cursor.literal());
    this.amplification.charge(value.length, this.charactersRead);
    return value;
  }

  // [71] GEDecl ::= '<!ENTITY' S Name S (EntityValue | (ExternalID NDataDecl?)) S? '>'
  // [72] PEDecl ::= '<!ENTITY' S '%' S Name S (EntityValue | ExternalID) S? '>'
  private entity(cursor: Cursor): void {
    const isParameter = cursor.take("%");
    if (isParameter) cursor.expectSpace();
    const name = cursor.unprefixedName();
    cursor.expectSpace();
    const replacement = cursor.seesQuote ? this.entityValue(cursor.literal()) : null;
    if (replacement === null) externalId(cursor);
    const isUnparsed = replacement === null && !isParameter && cursor.skipSpace() && cursor.take("NDATA");
    if (isUnparsed) {
      cursor.expectSpace();
      cursor.unprefixedName();
    }
    if (!this.isDeclaring) return;
    if (isParameter && !this.parameters.has(name)) this.parameters.set(name, replacement);
    // 4.1, Entity Declared: a standalone document cannot rely on what a parameter entity declares.
    const isHidden = this.settings.strict && this.settings.isStandalone && this.openParameters.length > 0;
    if (!isParameter && !isHidden) this.dtd.declareEntity(name, replacement, isUnparsed);
  }

  // 4.5 Construction of Entity Replacement Text
  private entityValue(written: string): string {
    return written.replace(IN_ENTITY_VALUE, (reference, number, name, parameter) => {
      if (number) return characterOf(number, this.dtd.dialect.isXml11);
      if (name) return reference;
      if (reference === "&") throw bareAmpersand();
      if (parameter && this.settings.isExternal)
        return this.insideParameter(parameter, (text) => this.entityValue(text));
      throw malformed('An entity\'s value holds "%"; it should be written "&#37;"');
    });
  }
}
