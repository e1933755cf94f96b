// Validation of each document by its own DOCTYPE, with the `dtd` option as its external subset.

import { Cursor } from "../../backends/prolog/cursor.js";
import { type Doctype, Dtd } from "../../backends/prolog/dtd.js";
import type { ValidationHost, Validator } from "../../engine/options/validator.js";
import { quotedName, withPosition, XmlError } from "../../util/errors.js";
import { hashOfJson } from "../../util/hash.js";
import { hinted, inOption, type Reason, theOption } from "../../util/hints.js";
import type { Document } from "../pass/checker.js";
import { Pass } from "../pass/pass.js";
import { DtdChecker, type Rules } from "./checker.js";
import { type DtdError, DtdReader, positionOf, tokensOf, unreadParameter } from "./reader.js";

/** A DOCTYPE up to its internal subset. */
const HEAD = /^[^"'[>]*(?:(?:"[^"]*"|'[^']*')[^"'[>]*)*/;

interface Compiled extends Rules {
  readonly text: string;
  readonly errors: readonly DtdError[];
}

const wordingOf = ({ reason, location }: DtdError): Reason =>
  location.file ? hinted`In ${theOption("dtd")}: ${reason}` : reason;

/** The position of an error. In the `dtd` option it has no offset, which would be mistaken for one in the document. */
const positionIn = ({ position }: Doctype, { location }: DtdError) =>
  location.file ? { ...positionOf(location), offset: null } : positionOf(location, position);

function compile(doctype: Doctype, inForce: Dtd, { limits, externalSubset }: ValidationHost): Compiled {
  const { text, position, isStandalone } = doctype;
  const [, root, ...externalId] = tokensOf((HEAD.exec(text) as RegExpExecArray)[0]);
  // The entities that the options give may stand in defaults.
  const dtd = Object.assign(new Dtd(limits, inForce), { dialect: inForce.dialect });
  const cursor = new Cursor(text, position, dtd.dialect);
  const reader = new DtdReader(cursor, dtd, limits);
  try {
    if (externalId.length > 0 && externalSubset === null) throw missingSubset(externalId[externalId.length - 1]);
    cursor.expect("<!DOCTYPE");
    reader.doctype();
    for (const { name } of reader.externalSubset({ name: null, text: externalSubset ?? "" }))
      throw unreadParameter(name);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const dtdError = { reason: error, location: reader.location };
    throw new XmlError(error.code, wordingOf(dtdError), positionIn(doctype, dtdError));
  }
  const { declarations, errors } = reader;
  declarations.finish();
  return { declarations, root, isStandalone, text, errors, id: hashOfJson(externalSubset) };
}

const missingSubset = (literal: string): XmlError =>
  new XmlError(
    "ERR_XML_ENTITY",
    hinted`The DOCTYPE names ${quotedName(literal.slice(1, -1))}, and a document may not open files or URLs; give that DTD ${inOption("dtd")}`,
  );

/** Documents that come together mostly have one DOCTYPE, so the last is kept. */
function rulesFinder(document: Document): (isAtRoot: boolean) => Rules | null {
  const { host } = document;
  let last: Compiled | null = null;
  return (isAtRoot) => {
    const dtd = host.dtd();
    if (!dtd?.doctype) return null;
    const { doctype } = dtd;
    try {
      if (last?.text !== doctype.text || last.isStandalone !== doctype.isStandalone) last = compile(doctype, dtd, host);
    } catch (error) {
      throw withPosition(error, host.name());
    }
    if (last.declarations.hasIdentities) host.onIdentities();
    if (isAtRoot) for (const error of last.errors) document.report(wordingOf(error), positionIn(doctype, error));
    return last;
  };
}

/**
 * Validates each document against its own DOCTYPE, as `schema: "doctype"` does. Use it with `parseSync`, which cannot
 * load the validator on demand.
 *
 * @example
 * parseSync("<!DOCTYPE a [<!ELEMENT a EMPTY>]><a/>", { schema: doctype });
 */
export const doctype: Validator = {
  "~schema": true,
  language: "dtd",
  id: "doctype",
  hasIdentities: false,
  begin: (host) => new Pass(host, false, (document) => new DtdChecker(document, rulesFinder(document))),
};
