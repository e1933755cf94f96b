// The types that Part 2 defines, 3.2 and 3.3.

import { nameOf, XSD } from "../names.js";
import type { Traits } from "./datatype.js";
import { ALWAYS_COLLAPSED, ANY_SIMPLE_TYPE, builtInFacet, derived, listOf } from "./derive.js";
import type { Facet, Primitive, SimpleType } from "./simple-type.js";
import { SPACES } from "./spaces/index.js";
import { INTEGER } from "./spaces/numbers.js";
import { LANGUAGE, NC_NAME, NM_TOKEN, XML_NAME } from "./spaces/strings.js";

const types = new Map<string, SimpleType>([["anySimpleType", ANY_SIMPLE_TYPE]]);

function define(local: string, base: SimpleType, facets: readonly Facet[], traits: Partial<Traits> = {}): SimpleType {
  const all = new Map([...base.facets, ...facets.map((facet) => [facet.name, facet] as const)]);
  const type = derived(base, nameOf(XSD, local), { facets: all, ...traits });
  types.set(local, type);
  return type;
}

const whiteSpace = (text: string) => builtInFacet("whiteSpace", text);
const least = (bound: bigint) => builtInFacet("minInclusive", String(bound));
const most = (bound: bigint) => builtInFacet("maxInclusive", String(bound));

for (const primitive of Object.keys(SPACES) as Primitive[]) {
  const facets = primitive === "string" ? [whiteSpace("preserve")] : [...ALWAYS_COLLAPSED.values()];
  define(primitive, ANY_SIMPLE_TYPE, facets, { variety: "atomic", primitive, spelling: SPACES[primitive].spelling });
}

const normalizedString = define("normalizedString", types.get("string") as SimpleType, [whiteSpace("replace")]);
const token = define("token", normalizedString, [whiteSpace("collapse")]);
const name = define("Name", token, [], { spelling: XML_NAME });
const ncName = define("NCName", name, [], { spelling: NC_NAME });
define("language", token, [], { spelling: LANGUAGE });
define("ID", ncName, [], { role: "ID" });

for (const [local, item] of Object.entries({
  NMTOKENS: define("NMTOKEN", token, [], { spelling: NM_TOKEN }),
  IDREFS: define("IDREF", ncName, [], { role: "IDREF" }),
  ENTITIES: define("ENTITY", ncName, [], { role: "ENTITY" }),
}))
  define(local, listOf(item, null), [builtInFacet("minLength", "1")]);

const noFraction = builtInFacet("fractionDigits", "0", true);
const integer = define("integer", types.get("decimal") as SimpleType, [noFraction], { spelling: INTEGER });
const nonNegativeInteger = define("nonNegativeInteger", integer, [least(0n)]);
define("positiveInteger", nonNegativeInteger, [least(1n)]);
define("negativeInteger", define("nonPositiveInteger", integer, [most(0n)]), [most(-1n)]);

let signed = integer;
let unsigned = nonNegativeInteger;
for (const [size, bits] of Object.entries({ Long: 64n, Int: 32n, Short: 16n, Byte: 8n })) {
  const half = 1n << (bits - 1n);
  signed = define(size.toLowerCase(), signed, [least(-half), most(half - 1n)]);
  unsigned = define(`unsigned${size}`, unsigned, [most(2n * half - 1n)]);
}

export const BUILT_IN_TYPES: readonly SimpleType[] = [...types.values()];

export const builtInType = (local: string): SimpleType | null => types.get(local) ?? null;
