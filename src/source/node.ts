// The ways in that need Node.

export { CODECS } from "./codecs/index.js";
export { gunzipSync } from "./codecs/zlib.js";
export { openFile, readFileSync } from "./file.js";
export { openUrl } from "./http.js";
export { inflateRaw } from "./raw-deflate.js";
