export { BadDatatype } from "./bad-datatype.js";
export { BUILT_IN_TYPES, builtInType } from "./built-ins.js";
export { listOf, restrictionOf, unionOf } from "./derive.js";
export { FACET_NAMES } from "./facets.js";
