import { malformed, type XmlError } from "../errors.js";
import { checkTextBytes, type Limits } from "../limits.js";
import type { Position } from "../position.js";
import { utf8Length } from "../runtime/node.js";
import { CUT, Cursor } from "./cursor.js";
import { DoctypeReader } from "./doctype.js";
import { Dtd } from "./dtd.js";
import { comment, declaration, instruction } from "./misc.js";

export interface PrologSettings {
  readonly limits: Limits;
  readonly strict: boolean;
  readonly multiple: boolean;
}

/** Hears the encoding that an XML declaration names, and where and how the declaration is written. It may throw. */
export type DeclarationListener = (encoding: string | null, offset: number, text: string) => void;

/** What `read` gives when it needs more text. */
export const NEEDS_MORE = -1;

export const secondDocument = (): XmlError =>
  malformed("Another document or root element follows the first; to read them all, set `multiple: true`");
export const textOutsideRoot = (): XmlError => malformed("There is text outside the root element");

/** Reads what stands outside root elements, for every backend, and keeps the DTD that is in force. */
export class Prolog {
  dtd: Dtd | null;
  /** Whether the current document declares version 1.1. Set it before a scanner resumes in such a one. */
  isXml11 = false;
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
    this.supplied = supplied;
    this.dtd = supplied;
    this.onDeclaration = onDeclaration;
  }

  /** Whether a document has begun since the last root. */
  awaitsRoot(roots: number): boolean {
    return roots === 0 || roots === this.rootsBefore;
  }

  /** For a backend that reads comments and instructions itself. */
  noteMisc(): void {
    this.hasMisc = true;
  }

  /** Reads the one item that `text` begins with, and gives its length: 0 for a start tag, or NEEDS_MORE. */
  read(text: string, position: Position, roots: number): number {
    const cursor = new Cursor(text, position);
    try {
      this.item(cursor, position.offset, roots);
      return cursor.at;
    } catch (error) {
      if (error === CUT) return NEEDS_MORE;
      throw cursor.locate(error);
    }
  }

  // [22] prolog ::= XMLDecl? Misc* (doctypedecl Misc*)?
  private item(cursor: Cursor, offset: number, roots: number): void {
    if (cursor.take("\ufeff")) this.byteOrderMark(offset, roots);
    else if (cursor.take("<!DOCTYPE")) this.doctype(cursor, roots);
    else if (cursor.sees("<?xml") && /[ \t\r\n?]/.test(cursor.text.charAt(5))) this.declaration(cursor, offset, roots);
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
    if (roots === 0 ? offset > 0 : !this.settings.multiple) throw textOutsideRoot();
    this.enterDocument(roots);
    this.stage = "marked";
    this.declarationOffset = offset + 3;
  }

  private declaration(cursor: Cursor, offset: number, roots: number): void {
    this.enterDocument(roots);
    const isLate = roots === 0 && (this.hasMisc || (this.settings.strict && offset !== this.declarationOffset));
    if (isLate || this.stage === "declared" || this.stage === "typed")
      throw malformed("The XML declaration must be the first thing in a document");
    cursor.expect("<?xml");
    const { encoding, isStandalone, isXml11 } = declaration(cursor);
    this.onDeclaration(encoding, offset, cursor.text.slice(0, cursor.at));
    this.isStandalone = isStandalone;
    this.isXml11 = isXml11;
    this.stage = "declared";
  }

  private doctype(cursor: Cursor, roots: number): void {
    this.enterDocument(roots);
    if (this.stage === "typed") throw malformed("A document may have only one DOCTYPE");
    const { limits, strict } = this.settings;
    const dtd = new Dtd(limits, this.supplied);
    new DoctypeReader(cursor, dtd, { limits, strict, isStandalone: this.isStandalone, isExternal: false }).doctype();
    checkTextBytes(limits, utf8Length(cursor.text.slice(0, cursor.at)));
    this.dtd = dtd;
    this.stage = "typed";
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
