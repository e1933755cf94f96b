// What the rest of the source layer needs of Node's zlib, beside the codecs.

export { gunzipSync } from "./gzip.js";
export { throughZlib } from "./zlib-stream.js";
