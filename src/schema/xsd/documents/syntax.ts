// An XSD's files, checked against the schema for schemas, with no reference yet resolved.

import type { XmlErrorDetails } from "../../../util/errors.js";
import type { Reason } from "../../../util/hints.js";
import type { Name, Namespaces } from "../../names.js";

export interface SchemaDocument {
  /** For a file with none that is included, that of the file that includes it. */
  readonly targetNamespace: string;
  /** The `schema` element. */
  readonly root: Syntax;
}

/** An element of a schema's file. */
export interface Syntax {
  /** Its local name. */
  readonly kind: string;
  /** The attributes in no namespace, with whitespace normalized by their types. */
  readonly attributes: ReadonlyMap<string, string>;
  /** All but annotations. */
  readonly children: readonly Syntax[];
  readonly parent: Syntax | null;
  readonly document: SchemaDocument;
  readonly namespaces: Namespaces;
  readonly position: XmlErrorDetails;
  /** What a QName in one of its attributes refers to. It throws if the file has not imported that namespace. */
  reference(qName: string): Name;
}

export type SymbolSpace = "type" | "element" | "attribute" | "group" | "attributeGroup" | "notation";

export interface Definitions {
  /** The top-level definitions by key. For one that is redefined, the last redefinition. */
  readonly named: Readonly<Record<SymbolSpace, ReadonlyMap<string, Syntax>>>;
  /** For each child of a `redefine`, the definition that it replaces, and that its references to itself mean. */
  readonly originals: ReadonlyMap<Syntax, Syntax>;
  /** Why an import or include of a namespace gave nothing, for the error about what is then missing. */
  readonly failures: ReadonlyMap<string, Reason>;
}
