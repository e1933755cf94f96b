import { messageOf, XmlError } from "../errors.js";

/** Code that cannot be loaded says nothing about the data, so it has an error of its own. */
export function loadFailure(name: string, purpose: string, cause: unknown): XmlError {
  const reason = `The package ${name}, which reads ${purpose}, could not be loaded: ${messageOf(cause)}`;
  return new XmlError("ERR_XML_DEPENDENCY", reason, { cause });
}
