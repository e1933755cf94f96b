import { malformed, quoted, XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";

/** What the options and a document's version change in the grammar. */
export interface Dialect {
  readonly isXml11: boolean;
  readonly htmlEntities: boolean;
  readonly strictNamespaces: boolean;
}

export const PLAIN_XML: Dialect = { isXml11: false, htmlEntities: false, strictNamespaces: false };

export const unqualifiedName = (name: string): XmlError =>
  malformed(`With namespaces, a name has at most one colon, between two names; ${quoted(name)} does not`);

export const colonInName = (name: string): XmlError =>
  malformed(`With namespaces, an entity, notation or instruction has no colon in its name; ${quoted(name)} does`);

/** The error, saying what `recover` would do about it. */
export const recoverable = (error: XmlError, repair: string): XmlError =>
  new XmlError(error.code, hinted`${error}. ${option("recover", "true")} ${repair}`, error);
