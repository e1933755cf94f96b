// Which names a folder, a glob or the `entry` option stands for.

const XML_NAME = /\.xml(\.(gz|bz2|xz|zst|zip))?$/i;
/** macOS adds a file of attributes for each real one. */
const MAC_ATTRIBUTES = /(^|\/)(__MACOSX\/|\._[^/]*$|\.DS_Store$)/;
const SUFFIXES = /(\.\w+)+$/;
const TOKEN = /(?<=^|\/)\*\*(?:\/|$)|\*+|\[[!^]?[^\]/]+\]|\{[^{}]*,[^{}]*\}|./gs;

export const isXmlName = (name: string): boolean => XML_NAME.test(name);
export const isMacAttributes = (name: string): boolean => MAC_ATTRIBUTES.test(name);
export const isGlob = (text: string): boolean => /[*?]|\[.+\]|\{.*,.*\}/.test(text);

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

function expressionOf(glob: string): string {
  return glob.replace(TOKEN, (token, at: number) => {
    if (token === "**/") return "(?:[^/]*/)*";
    if (token === "**" && at + 2 === glob.length) return ".*";
    if (token[0] === "*") return "[^/]*";
    if (token === "?") return "[^/]";
    if (token.length === 1) return escaped(token);
    const inside = token.slice(1, -1);
    if (token[0] === "{") return `(?:${inside.split(",").map(expressionOf).join("|")})`;
    // A range that runs backwards stands for its three characters.
    const set = escaped(inside.replace(/^[!^]/, "")).replace(/(.)-(.)/g, (range, a, b) =>
      a > b ? `${a}\\-${b}` : range,
    );
    return /^[!^]/.test(inside) ? `[^/${set}]` : `[${set}]`;
  });
}

/** Unlike a shell's, it matches names that begin with a dot, and suffixes in upper case. */
export function globMatcher(glob: string): (name: string) => boolean {
  const expression = new RegExp(`^${expressionOf(glob)}$`, "s");
  return (name) => expression.test(name) || expression.test(name.replace(SUFFIXES, (suffix) => suffix.toLowerCase()));
}
