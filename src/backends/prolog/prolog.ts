import { malformed, withPosition, XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import { checkTextBytes, type Limits } from "../../util/limits.js";
import type { Position } from "../../util/position.js";
import { utf8Length } from "../../util/runtime/node.js";
import { firstTagAt, namedRootAt } from "./broken-doctype.js";
import { CUT, Cursor } from "./cursor.js";
import { type Dialect, recoverable } from "./dialect.js";
import { DoctypeReader } from "./doctype.js";
import { Dtd } from "./dtd.js";
import { comment, declaration, instruction } from "./misc.js";

export interface PrologSettings {
  readonly limits: Limits;
  readonly strict: boolean;
  readonly multiple: boolean;
  readonly recover: boolean;
  readonly htmlEntities: boolean;
  readonly strictNamespaces: boolean;
  readonly keepsDoctype: boolean;
}

/** Receives the encoding that an XML declaration names, with the declaration's position and text. It may throw. */
export type DeclarationListener = (encoding: string | null, offset: number, text: string) => void;

/** What `read` gives when it needs more text. */
export const NEEDS_MORE = -1;

export const secondDocument = (): XmlError =>
  malformed(
    hinted`Another document or root element follows the first; to read them all, set ${option("multiple", "true")}`,
  );
export const textOutsideRoot = (): XmlError => malformed("There is text outside the root element");

const lateDeclaration = (): XmlError => malformed("The XML declaration must be the first thing in a document");

const REPAIRABLE = ["ERR_XML_MALFORMED", "ERR_XML_ENTITY"];

function seesDoctype({ text }: Cursor): boolean {
  const start = text.slice(0, "<!DOCTYPE".length).toUpperCase();
  if (start === "<!DOCTYPE") return true;
  if ("<!DOCTYPE".startsWith(start)) throw CUT;
  return false;
}

/** Reads what stands outside root elements, for every backend, and keeps the DTD that is in force. */
export class Prolog implements Dialect {
  /** Whether the current document declares XML 1.1. Set it before a scanner resumes in such a document. */
  isXml11 = false;
  readonly htmlEntities: boolean;
  readonly strictNamespaces: boolean;
  /** The repairs that `recover` has made, for the scanner to collect. */
  readonly repairs: XmlError[] = [];
  private dtdInForce: Dtd | null = null;
  private readonly settings: PrologSettings;
  private readonly supplied: Dtd | null;
  private readonly onDeclaration: DeclarationListener;
  /** The roots that had begun when this document's prolog did, or -1 before any prolog. */
  private rootsBefore = -1;
  private stage: "start" | "marked" | "declared" | "typed" = "start";
  private isStandalone = false;
  private hasMisc = false;
  private declarationOffset = 0;

  constructor(settings: PrologSettings, supplied: Dtd | null, onDeclaration: DeclarationListener) {
    this.settings = settings;
    this.htmlEntities = settings.htmlEntities;
    this.strictNamespaces = settings.strictNamespaces;
    this.supplied = supplied ?? (settings.htmlEntities ? new Dtd(settings.limits) : null);
    this.dtd = this.supplied;
    this.onDeclaration = onDeclaration;
  }

  get dtd(): Dtd | null {
    return this.dtdInForce;
  }

  set dtd(dtd: Dtd | null) {
    if (dtd) dtd.dialect = this;
    this.dtdInForce = dtd;
  }

  /** Whether a byte-order mark is allowed at this offset. Elsewhere U+FEFF is text. */
  allowsByteOrderMark(offset: number, roots: number): boolean {
    return roots === 0 ? offset === 0 : this.settings.multiple;
  }

  /** Whether a document has begun since the last root. */
  awaitsRoot(roots: number): boolean {
    return roots === 0 || roots === this.rootsBefore;
  }

  /** For a backend that reads comments and processing instructions itself. */
  noteMisc(): void {
    this.hasMisc = true;
  }

  /** Reads the one item that `text` begins with, and returns its length: 0 for a start tag, or NEEDS_MORE. */
  read(text: string, position: Position, roots: number, isLast = false): number {
    const cursor = new Cursor(text, position, this);
    try {
      this.item(cursor, position, roots, isLast);
      return cursor.at;
    } catch (error) {
      if (error === CUT) return NEEDS_MORE;
      throw cursor.locate(error);
    }
  }

  // [22] prolog ::= XMLDecl? Misc* (doctypedecl Misc*)?
  private item(cursor: Cursor, position: Position, roots: number, isLast: boolean): void {
    if (cursor.take("\ufeff")) this.byteOrderMark(position.offset, roots);
    else if (seesDoctype(cursor)) this.doctype(cursor, position, roots, isLast);
    else if (cursor.sees("<?xml") && /[ \t\r\n?]/.test(cursor.text.charAt(5)))
      this.declaration(cursor, position, roots);
    else if (cursor.sees("<!") || cursor.sees("<?")) this.misc(cursor);
    else if (!cursor.sees("<")) throw textOutsideRoot();
  }

  private misc(cursor: Cursor): void {
    if (cursor.take("<!--")) comment(cursor);
    else if (cursor.take("<?")) instruction(cursor);
    else cursor.fail("a comment, a DOCTYPE or the root element");
    this.hasMisc = true;
  }

  private byteOrderMark(offset: number, roots: number): void {
    if (!this.allowsByteOrderMark(offset, roots)) throw textOutsideRoot();
    this.enterDocument(roots);
    this.stage = "marked";
    this.declarationOffset = offset + 3;
  }

  private declaration(cursor: Cursor, position: Position, roots: number): void {
    const { offset } = position;
    const { strict, recover } = this.settings;
    this.enterDocument(roots);
    const isLate = roots === 0 && (this.hasMisc || (strict && offset !== this.declarationOffset));
    if (this.stage === "declared" || this.stage === "typed" || (isLate && strict)) throw lateDeclaration();
    const repair = isLate && withPosition(recoverable(lateDeclaration(), "reads it all the same"), position);
    if (repair && !recover) throw repair;
    cursor.expect("<?xml");
    const { encoding, isStandalone, isXml11 } = declaration(cursor);
    this.onDeclaration(encoding, offset, cursor.text.slice(0, cursor.at));
    this.isStandalone = isStandalone;
    this.isXml11 = isXml11;
    this.stage = "declared";
    if (repair) this.repairs.push(repair);
  }

  private doctype(cursor: Cursor, position: Position, roots: number, isLast: boolean): void {
    this.enterDocument(roots);
    if (this.stage === "typed") throw malformed("A document may have only one DOCTYPE");
    try {
      this.dtd = this.readDoctype(cursor, position);
    } catch (error) {
      if (error === CUT && isLast && namedRootAt(cursor.text) >= 0) {
        cursor.at = 0;
        this.passOver(cursor, malformed("A quote or comment in the DOCTYPE is never closed"), isLast);
      } else if (error instanceof XmlError && REPAIRABLE.includes(error.code)) this.passOver(cursor, error, isLast);
      else throw error;
    }
    this.stage = "typed";
  }

  private passOver(cursor: Cursor, error: XmlError, isLast: boolean): void {
    const repair = cursor.locate(recoverable(error, "passes over the DOCTYPE, with all that it declares")) as XmlError;
    if (!this.settings.recover) throw repair;
    let end = firstTagAt(cursor.text);
    if (end < 0 && !isLast) throw CUT;
    if (end < 0) end = namedRootAt(cursor.text);
    if (end < 0) throw error;
    cursor.at = end;
    this.repairs.push(repair);
  }

  private readDoctype(cursor: Cursor, position: Position): Dtd {
    const { limits, strict, keepsDoctype } = this.settings;
    const { isStandalone } = this;
    const dtd = new Dtd(limits, this.supplied);
    dtd.dialect = this;
    if (!cursor.take("<!DOCTYPE")) throw malformed('"DOCTYPE" must be in capitals');
    new DoctypeReader(cursor, dtd, { limits, strict, isStandalone, isExternal: false }).doctype();
    const text = cursor.text.slice(0, cursor.at);
    checkTextBytes(limits, utf8Length(text));
    if (keepsDoctype) dtd.doctype = { text, position, isStandalone };
    return dtd;
  }

  private enterDocument(roots: number): void {
    if (roots === this.rootsBefore) return;
    if (roots > 0 && !this.settings.multiple) throw secondDocument();
    this.rootsBefore = roots;
    this.stage = "start";
    this.isStandalone = this.isXml11 = false;
    this.dtd = this.supplied;
  }
}
