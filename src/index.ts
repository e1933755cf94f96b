import * as named from "./exports.js";

export * from "./exports.js";

// The annotation lets a bundler drop this object, and with it all that a program does not import.
/** All the named exports as one object, which is also the default export. */
export const XmlNodeStream: typeof named = /* @__PURE__ */ Object.assign({}, named);
export default XmlNodeStream;
