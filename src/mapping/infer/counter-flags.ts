// The bits that the Wasm counter keeps for each path. AssemblyScript imports this file too, so it holds only integers.

/** These flags mirror the members of `PathCount`. */
export const REPEATS = 1;
export const RECURS = 2;
export const IS_MIXED = 4;
export const IS_UNSEEN = 8;
/** The path's values have no type in common, so further values are only counted. */
export const IS_TEXT = 16;
/** An attribute that may declare a namespace, so JavaScript sees each of its values. */
export const IS_MARKUP = 32;

/** Nothing is cached for a scope with this number or a higher one. As many more are left for the depths. */
export const CACHED_SCOPES = 128;
/** Set in the number of a scope that is under `xml:space="preserve"`. */
export const IS_PRESERVED = 256;
