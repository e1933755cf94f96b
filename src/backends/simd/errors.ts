import { malformed, quoted, type XmlError } from "../../util/errors.js";
import { NAME } from "../../util/grammar.js";
import { type Limits, overLimit } from "../../util/limits.js";
import { badBytes, bareLessThan, duplicateAttribute } from "../errors.js";
import { colonInName, recoverable } from "../prolog/dialect.js";
import { secondDocument, textOutsideRoot } from "../prolog/prolog.js";
import { bareAmpersand, lessThanInValue, undefinedEntity } from "../prolog/references.js";
import * as status from "./status.js";

/** Kept as text, such a tag would only leave its end tag without a start tag. */
const SPACED_TAG = new RegExp(`^\\s+${NAME}(\\s+${NAME}=[^<>]*)?>`);

/** The error for a status of the scanner. `ahead` is the input from the error on; `open` is the innermost element. */
export function errorOf(code: number, ahead: string, open: string, limits: Limits): XmlError {
  const name = new RegExp(NAME).exec(ahead)?.[0] ?? "";
  const found = quoted([...ahead][0] ?? "");
  switch (code) {
    case status.UNDEFINED_ENTITY:
      return recoverable(undefinedEntity(name), "keeps it as written");
    case status.BAD_BYTES:
    case status.BAD_BYTES_IN_NAME:
      return badBytes(code === status.BAD_BYTES);
    case status.BARE_LESS_THAN:
      return SPACED_TAG.test(ahead) ? bareLessThan() : recoverable(bareLessThan(), "keeps it as text");
    case status.BARE_LESS_THAN_IN_VALUE:
      return recoverable(lessThanInValue(), "keeps it as text");
    case status.COLON_IN_TARGET:
      return colonInName(name);
    case status.BAD_CHARACTER:
      return recoverable(malformed(`XML does not allow the character ${found}`), "drops it");
    case status.BAD_NAME:
      return malformed(`Expected a name, but found ${found}`);
    case status.BARE_AMPERSAND:
      return recoverable(bareAmpersand(), "keeps it as text");
    case status.BAD_CHARACTER_REFERENCE:
      return recoverable(malformed("A reference is to a character that XML does not allow"), "drops it");
    case status.SURROGATE_REFERENCE:
      return recoverable(malformed("A reference is to half of a surrogate pair"), "joins the halves");
    case status.CDATA_END_IN_TEXT:
      return malformed('Text holds "]]>"; it should be written "]]&gt;"');
    case status.HYPHENS_IN_COMMENT:
      return malformed('A comment holds "--"');
    case status.RESERVED_TARGET:
      return malformed("An XML declaration may stand only at the start of a document, in lower case");
    case status.UNKNOWN_MARKUP:
      return malformed('"<!" begins no comment, CDATA section or DOCTYPE that may stand here');
    case status.UNCLOSED_TAG:
      return malformed(`Expected ">" to end the tag, but found ${found}`);
    case status.NO_SPACE_BEFORE_ATTRIBUTE:
      return malformed(`Expected a space or the tag's end after an attribute, but found ${found}`);
    case status.NO_EQUALS:
      return malformed(`Expected "=" after an attribute's name, but found ${found}`);
    case status.NO_QUOTE:
      return malformed(`Expected a quote to begin an attribute's value, but found ${found}`);
    case status.LESS_THAN_IN_VALUE:
      return lessThanInValue();
    case status.DUPLICATE_ATTRIBUTE:
      return duplicateAttribute(name);
    case status.MISMATCHED_END_TAG:
      return malformed(`The end tag ${quoted(name)} does not match the start tag ${quoted(open)}`);
    case status.STRAY_END_TAG:
      return malformed(`The end tag ${quoted(name)} has no start tag`);
    case status.TEXT_OUTSIDE_ROOT:
      return textOutsideRoot();
    case status.SECOND_ROOT:
      return secondDocument();
    case status.TOO_DEEP:
      return overLimit(limits, "depth");
    case status.TOO_MANY_ATTRIBUTES:
      return overLimit(limits, "attributes");
    case status.NAME_TOO_LONG:
      return overLimit(limits, "nameBytes");
    default:
      return overLimit(limits, "textBytes");
  }
}
