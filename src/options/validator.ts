import type { XmlError, XmlErrorDetails } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import type { Dtd } from "../prolog/dtd.js";
import type { Validation } from "../tape/validation.js";

/** What a validation is told of the reading that it is part of. */
export interface ValidationHost {
  readonly limits: Limits;
  readonly identityConstraints: boolean;
  /** That of the document being read. */
  dtd(): Dtd | null;
  invalid(reason: string, place: XmlErrorDetails): XmlError;
}

/** What `loadSchema` of `xml-node-stream/schema` gives. */
export interface Validator {
  readonly language: "xsd" | "relaxng" | "dtd";
  /** @internal The hash of its files. */
  readonly id: string;
  /** @internal Whether it has keys or IDs, which no checkpoint holds. */
  readonly hasIdentities: boolean;
  /** @internal */
  begin(host: ValidationHost): Validation;
}
