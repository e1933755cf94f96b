// Tests on the names of files and archive entries.

const XML_NAME = /\.xml(\.(gz|bz2|xz|zst|zip))?$/i;
/** macOS adds a file of attributes for each real one. */
const MAC_ATTRIBUTES = /(^|\/)(__MACOSX\/|\._[^/]*$|\.DS_Store$)/;

export const isXmlName = (name: string): boolean => XML_NAME.test(name);
export const isMacAttributes = (name: string): boolean => MAC_ATTRIBUTES.test(name);
export const isGlob = (text: string): boolean => /[*?]|\[.+\]|\{.*,.*\}/.test(text);
