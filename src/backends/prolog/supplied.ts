import { badOption, quoted, withPosition, XmlError } from "../../util/errors.js";
import { escaped, FORBIDDEN_CHARACTER, normalizeLineEnds } from "../../util/grammar.js";
import { hinted, theOption } from "../../util/hints.js";
import type { Limits } from "../../util/limits.js";
import { after, BEGINNING } from "../../util/position.js";
import { Cursor } from "./cursor.js";
import { DoctypeReader } from "./doctype.js";
import { Dtd } from "./dtd.js";

export const TEXT_DECLARATION: RegExp = /\ufeff?[ \t\n]*(<\?xml[ \t\n][^>]*>)?/y;

/** What the `entities` and `dtd` options declare, and after that the entities of a schema. */
export function suppliedDtd(
  entities: Readonly<Record<string, string>>,
  text: string,
  limits: Limits,
  schema?: Dtd,
): Dtd {
  const dtd = new Dtd(limits);
  for (const [name, value] of Object.entries(entities)) {
    if (FORBIDDEN_CHARACTER.test(value))
      throw badOption(`The entity ${quoted(name)} holds a character that XML does not allow`);
    dtd.declareEntity(name, escaped(value, /[&<>]/g));
  }
  const cursor = new Cursor(normalizeLineEnds(text));
  try {
    cursor.match(TEXT_DECLARATION);
    new DoctypeReader(cursor, dtd, { limits, strict: false, isStandalone: false, isExternal: true }).wholeSubset(
      cursor,
    );
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw withPosition(
      new XmlError(error.code, hinted`In ${theOption("dtd")}: ${error}`),
      after(BEGINNING, cursor.text.slice(0, cursor.at)),
    );
  }
  for (const [name, replacement] of schema?.entities ?? [])
    dtd.declareEntity(name, replacement, schema?.isUnparsed(name));
  return dtd;
}
