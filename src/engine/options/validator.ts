import type { Dtd } from "../../backends/prolog/dtd.js";
import type { Validation, ValidationError } from "../../backends/tape/validation.js";
import type { XmlError, XmlErrorDetails } from "../../util/errors.js";
import type { Reason } from "../../util/hints.js";
import type { Limits } from "../../util/limits.js";

/** What a validation is told of the reading that it is part of. */
export interface ValidationHost {
  readonly limits: Limits;
  readonly identityConstraints: boolean;
  /** Whoever deals with them takes them out. */
  readonly errors: ValidationError[];
  /** The text of the `dtd` option. */
  readonly externalSubset: string | null;
  /** That of the document being read. */
  dtd(): Dtd | null;
  /** For a schema that learns only from the document that it has IDs. It throws if this reading cannot check them. */
  onIdentities(): void;
  /** The name of the document being read, as an error has it. */
  name(): XmlErrorDetails;
  invalid(reason: Reason, position: XmlErrorDetails): XmlError;
}

/** A schema from `loadSchema`, or `doctype`. Both come from `xml-node-stream/schema`. */
export interface Validator {
  /** Keeps a plain object from passing as a schema. Only its type matters: do not read it. */
  readonly "~schema": true;
  readonly language: "xsd" | "relaxng" | "dtd";
  /** @internal The hash of its files. */
  readonly id: string;
  /** @internal Whether it has keys or IDs, which no checkpoint holds. */
  readonly hasIdentities: boolean;
  /** @internal A DTD, whose entities serve the document where nothing else defines them. */
  readonly entities?: Dtd;
  /** @internal */
  begin(host: ValidationHost): Validation;
}
