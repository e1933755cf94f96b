// Matches names against a glob with picomatch, limited to the documented syntax: `*`, `**`, `?`, `[a-c]` and `{a,b}`.

import picomatch from "picomatch/posix.js";

const OPTIONS = { dot: true, posix: true, literalBrackets: false, nobrace: true, noextglob: true, nonegate: true };

const SUFFIXES = /(\.\w+)+$/;
const INNERMOST_BRACES = /\{([^{}]*,[^{}]*)\}/;
/** A whole set, or a character that is syntax to picomatch and plain text to us. */
const SET_OR_SYNTAX = /(\[[!^]?[^\]/]+\])|[()|+^$"[\]]/g;
/** What picomatch's wildcards skip: line ends, and the folders `.` and `..`. It also misreads escaped backslashes. */
const UNMATCHABLE = /[\\\n\r\u2028\u2029]|(?<=^|\/)\.(?=\.?\/)/g;

/** Moves unmatchable characters to the private use area. Done to both glob and name, this makes them ordinary. */
const mask = (text: string): string =>
  text.replace(UNMATCHABLE, (character) => String.fromCharCode(0xf700 + (character.charCodeAt(0) % 0xff)));

/** A range that runs backwards stands for its three characters. */
const keepBackwardRange = (range: string, from: string, to: string): string => (from > to ? `${from}\\-${to}` : range);

/** Two stars are special only as a whole segment, and a final `/**` does not match a file of the folder's name. */
const toPicomatch = (glob: string): string =>
  mask(glob)
    .replace(SET_OR_SYNTAX, (token, set) => set?.replace(/([^[])-([^\]])/g, keepBackwardRange) ?? `\\${token}`)
    .replace(/(?<=[^/*])\*{2,}|\*{2,}(?=[^/])/g, "*")
    .replace(/\/\*\*$/, "/**/*");

/** picomatch's own braces do not let a `**` at the end of an alternative match zero folders. */
function expandBraces(glob: string): string[] {
  const alternatives = INNERMOST_BRACES.exec(glob)?.[1].split(",");
  return alternatives?.flatMap((one) => expandBraces(glob.replace(INNERMOST_BRACES, () => one))) ?? [glob];
}

/** Unlike a shell's glob, this also matches names that begin with a dot, and suffixes in upper case. */
export function globMatcher(glob: string): (name: string) => boolean {
  const matches = picomatch(expandBraces(glob).filter(Boolean).map(toPicomatch), OPTIONS);
  return (name) => matches(mask(name)) || matches(mask(name.replace(SUFFIXES, (suffix) => suffix.toLowerCase())));
}
