// Errors that more than one backend reports, so that the wording is the same on all.

import { malformed, quoted, XmlError } from "../util/errors.js";
import { hinted, inOption, option } from "../util/hints.js";

export function truncated(hasRoot: boolean): XmlError {
  return new XmlError(
    "ERR_XML_TRUNCATED",
    hasRoot ? "The input ends before the document does" : "The input ends before any root element",
  );
}

/** `recover` repairs forbidden characters in text, but not in a name or a DOCTYPE. */
export function badBytes(isRepairable: boolean): XmlError {
  const alternative = isRepairable ? hinted`, or set ${option("recover", "true")}` : "";
  const advice = hinted`name the right one ${inOption("encoding")} (such as "windows-1252")${alternative}`;
  return new XmlError("ERR_XML_ENCODING", hinted`These bytes do not fit the input's encoding; ${advice}`);
}

export const duplicateAttribute = (name: string): XmlError =>
  malformed(`The attribute ${quoted(name)} stands twice in one tag`);

export const bareLessThan = (): XmlError => malformed('A "<" begins no tag; it should be written "&lt;"');
