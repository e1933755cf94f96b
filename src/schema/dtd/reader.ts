// Extends the prolog's reader to report every declaration, and to follow a DTD through its files.

import { Cursor } from "../../backends/prolog/cursor.js";
import { DoctypeReader, type Sections } from "../../backends/prolog/doctype.js";
import type { Dtd } from "../../backends/prolog/dtd.js";
import { TEXT_DECLARATION } from "../../backends/prolog/supplied.js";
import { quoted, XmlError, type XmlErrorDetails } from "../../util/errors.js";
import { normalizeLineEnds } from "../../util/grammar.js";
import type { Reason } from "../../util/hints.js";
import type { Limits } from "../../util/limits.js";
import { after, BEGINNING, type Position } from "../../util/position.js";
import { Declarations, type Site } from "./declarations.js";

const TOKEN = /"[^"]*"|'[^']*'|[()|,?*+>]|[^ \t\r\n\u0085\u2028()|,?*+>"'[]+/g;
const MAX_FLAWS = 100;

export const tokensOf = (text: string): string[] => text.match(TOKEN) ?? [];

/** A file of a schema, or the `dtd` option. */
export interface DtdFile {
  readonly name: string | null;
  readonly text: string;
}

/** A position in a file, or in the DOCTYPE if `file` is null. */
export interface DtdLocation {
  readonly file: DtdFile | null;
  readonly text: string;
  readonly at: number;
}

export function positionOf({ text, at }: DtdLocation, origin: Position = BEGINNING): XmlErrorDetails {
  return after(origin, text.slice(0, at));
}

/** A validity constraint that the DTD itself breaks. */
export interface DtdError {
  readonly reason: Reason;
  readonly location: DtdLocation;
}

export interface ExternalParameter {
  readonly name: string;
  readonly systemId: string;
  readonly publicId: string | null;
  readonly declaredIn: DtdFile | null;
  /** Null until the caller has loaded the file. */
  file: DtdFile | null;
}

/** Thrown to suspend a declaration that needs a file. The declaration is read again once the file is loaded. */
class Unread {
  readonly parameter: ExternalParameter;

  constructor(parameter: ExternalParameter) {
    this.parameter = parameter;
  }
}

/** A file or a parameter entity, while its declarations are read. */
interface OpenText extends Sections {
  readonly cursor: Cursor;
  readonly file: DtdFile | null;
}

export class DtdReader extends DoctypeReader {
  readonly declarations: Declarations;
  readonly errors: DtdError[] = [];
  /** The start of the item that is being read, or of the reference that has led to it. */
  location: DtdLocation;
  private readonly externals = new Map<string, ExternalParameter>();
  private readonly texts = new Map<DtdFile, Cursor>();
  private readonly open: OpenText[] = [];
  private fileCharacters = 0;
  /** How many parameter entities were open when the item began, and whether it declares an element. */
  private floor = 0;
  private isElement = false;

  /** `doctype` is just after the keyword of one, if there is one. */
  constructor(doctype: Cursor, dtd: Dtd, limits: Limits) {
    super(doctype, dtd, { limits, strict: false, isStandalone: false, isExternal: false });
    this.declarations = new Declarations(dtd);
    this.location = { file: null, text: doctype.text, at: 0 };
  }

  /** Reads an external subset. It stops at each entity whose `file` it needs. */
  *externalSubset(root: DtdFile): Generator<ExternalParameter, void, void> {
    const { open, openParameters } = this;
    this.settings = { ...this.settings, isExternal: true };
    this.openFile(root);
    while (open.length > 0) {
      const text = open[open.length - 1];
      const { at } = text.cursor;
      try {
        if (this.item(text.cursor, text)) continue;
        if (!text.cursor.isAtEnd) text.cursor.fail("a declaration");
        open.pop();
        openParameters.pop();
      } catch (error) {
        if (!(error instanceof Unread)) throw error;
        yield error.parameter;
        text.cursor.at = at;
        openParameters.length = open.length - 1;
      }
    }
  }

  /** The file's text, just after its text declaration. */
  private startOf(file: DtdFile): Cursor {
    let cursor = this.texts.get(file);
    if (!cursor) {
      cursor = new Cursor(normalizeLineEnds(file.text));
      // Space before the first declaration is part of an entity's text.
      if (!cursor.match(TEXT_DECLARATION).includes("<")) cursor.at = +cursor.text.startsWith("\ufeff");
      this.texts.set(file, cursor);
      this.fileCharacters += file.text.length;
    }
    return cursor;
  }

  private openFile(file: DtdFile): void {
    const { text, at } = this.startOf(file);
    this.open.push({ cursor: Object.assign(new Cursor(text), { at }), file, included: 0 });
  }

  protected override get charactersRead(): number {
    return this.cursor.at + this.fileCharacters;
  }

  protected override item(cursor: Cursor, sections: Sections): boolean {
    cursor.skipSpace();
    const file = this.open.at(-1)?.file ?? null;
    if (file || cursor === this.cursor) this.location = { file, text: cursor.text, at: cursor.at };
    this.floor = this.openParameters.length;
    this.isElement = cursor.sees("<!ELEMENT");
    return super.item(cursor, sections);
  }

  protected override parameterReference(name: string): void {
    if (!this.parameters.has(name)) this.site.report(`The parameter entity ${quoted(`%${name}`)} is not declared`);
    else if (!this.settings.isExternal) {
      if (this.externals.has(name)) throw unreadParameter(name);
      super.parameterReference(name);
    } else {
      const text = this.enterParameter(name);
      const file = this.externals.get(name)?.file;
      if (file) this.openFile(file);
      else this.open.push({ cursor: new Cursor(text), file: null, included: 0 });
    }
  }

  protected override textOfParameter(name: string): string {
    const external = this.externals.get(name);
    if (!external) return super.textOfParameter(name);
    if (!external.file) throw new Unread(external);
    const { text, at } = this.startOf(external.file);
    return text.slice(at);
  }

  // Proper Declaration/PE Nesting, and Proper Group/PE Nesting
  protected override withParameters(text: string): string {
    if (this.openParameters.length > this.floor) {
      const tokens = tokensOf(text);
      const subject = `The parameter entity ${quoted(`%${this.openParameters.at(-1)}`)}`;
      if (tokens.includes(">")) this.site.report(`${subject} ends a declaration that it does not begin`);
      else if (this.isElement && !isBalanced(tokens))
        this.site.report(`${subject} holds only one parenthesis of a pair`);
    }
    return super.withParameters(text);
  }

  protected override markupDeclaration(cursor: Cursor): void {
    const from = cursor.at;
    const known = this.parameters.size;
    super.markupDeclaration(cursor);
    const tokens = tokensOf(cursor.text.slice(from, cursor.at - 1));
    this.declarations.add(tokens, this.site);
    const [, , name, keyword, ...ids] = tokens;
    if (this.parameters.size === known || ids.length === 0) return;
    const [first, second] = ids.map((literal) => literal.slice(1, -1));
    const publicId = keyword === "PUBLIC" ? first : null;
    this.externals.set(name, { name, systemId: second ?? first, publicId, declaredIn: this.location.file, file: null });
  }

  private get site(): Site {
    const { location, errors } = this;
    return {
      isExternal: this.settings.isExternal || this.openParameters.length > 0,
      report(reason) {
        if (errors.length < MAX_FLAWS) errors.push({ reason, location });
      },
    };
  }
}

export const unreadParameter = (name: string): XmlError =>
  new XmlError(
    "ERR_XML_ENTITY",
    `The parameter entity ${quoted(`%${name}`)} is external, and only a schema may open files; give the DTD to loadSchema`,
  );

function isBalanced(tokens: readonly string[]): boolean {
  let depth = 0;
  for (const token of tokens) {
    if (token === "(") depth++;
    else if (token === ")" && --depth < 0) return false;
  }
  return depth === 0;
}
