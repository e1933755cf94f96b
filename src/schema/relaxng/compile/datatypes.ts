// The datatype libraries: the built-in one, XSD's, and that of DTD compatibility.

import { quoted, quotedName } from "../../../util/errors.js";
import { BadDatatype, builtInType, FACET_NAMES, restrictionOf } from "../../datatypes/index.js";
import type { Facet, FacetName, SimpleType } from "../../datatypes/simple-type.js";
import { badSchema } from "../../files.js";
import { type Namespaces, oneOf, XSD_DATATYPES } from "../../names.js";
import type { Syntax } from "../syntax.js";
import type { Term } from "../terms.js";
import type { Context } from "./context.js";

/** Their types take no parameters, and are the same as XSD's of those names. */
const SMALL_LIBRARIES: ReadonlyMap<string, readonly string[]> = new Map([
  ["", ["string", "token"]],
  ["http://relaxng.org/ns/compatibility/datatypes/1.0", ["ID", "IDREF", "IDREFS"]],
]);

const MAX_PARAMETERS = 100;

function typeNamed(name: string, library: string, { position }: Syntax): SimpleType {
  const type = builtInType(name);
  if (library === XSD_DATATYPES) {
    if (type && type.variety !== "any") return type;
    throw badSchema(`XSD 1.0 has no datatype ${quoted(name)} that RELAX NG can use`, position);
  }
  const names = SMALL_LIBRARIES.get(library);
  if (!names)
    throw badSchema(
      `The datatype library ${quotedName(library)} is not supported; XSD's is "${XSD_DATATYPES}"`,
      position,
    );
  if (type && names.includes(name)) return type;
  const words = library === "" ? "built-in datatype library" : `datatype library ${quotedName(library)}`;
  const hint = type ? `, or the library "${XSD_DATATYPES}"` : "";
  throw badSchema(
    `The ${words} has no type ${quoted(name)}; expected ${oneOf(names.map((one) => quoted(one)))}${hint}`,
    position,
  );
}

function facetOf({ attributes, text, namespaces, position }: Syntax): Facet {
  const name = attributes.name as FacetName;
  if (name === "enumeration")
    throw badSchema("RELAX NG has no parameter enumeration; use a choice of values", position);
  if (name === "whiteSpace" || !FACET_NAMES.includes(name))
    throw badSchema(`RELAX NG has no parameter ${quoted(name)} for XSD's datatypes`, position);
  return { name, text, isFixed: false, namespaces };
}

/** The type of a `data`, with its parameters. */
export function typeOfData(data: Syntax, { library }: Context): SimpleType {
  const name = data.attributes.type as string;
  const base = typeNamed(name, library, data);
  const params = data.children.filter(({ kind }) => kind === "param");
  if (params.length === 0) return base;
  if (library !== XSD_DATATYPES)
    throw badSchema(
      `The type ${quoted(name)} takes parameters only in the library "${XSD_DATATYPES}"`,
      params[0].position,
    );
  if (params.length > MAX_PARAMETERS)
    throw badSchema(`A datatype has more than ${MAX_PARAMETERS} parameters`, data.position);
  const facets = params.map(facetOf);
  const patterns = facets.filter((facet) => facet.name === "pattern");
  const others = facets.filter((facet) => facet.name !== "pattern");
  try {
    // Patterns must all hold, and those of one restriction would be alternatives.
    return patterns.reduce((type, pattern) => restrictionOf(type, [pattern], null), restrictionOf(base, others, null));
  } catch (error) {
    if (!(error instanceof BadDatatype)) throw error;
    throw badSchema(error.message, (params[facets.indexOf(error.facet as Facet)] ?? data).position);
  }
}

export function valueTerm(value: Syntax, { library, ns }: Context): Term {
  const { text, attributes } = value;
  const type =
    attributes.type === undefined ? typeNamed("token", "", value) : typeNamed(attributes.type, library, value);
  const namespaces: Namespaces = { uriOf: (prefix) => (prefix === "" ? ns : value.namespaces.uriOf(prefix)) };
  const expected = type.check(text, 0, text.length, namespaces);
  if (expected !== null)
    throw badSchema(`The value ${quoted(text)} is not of its own type; expected ${expected}`, value.position);
  return { kind: "value", type, text, key: type.keyOf(text, namespaces) };
}
