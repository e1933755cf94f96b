// The ways in that need Node.

export { CODECS } from "./codecs/index.js";
export { zipEntries } from "./codecs/zip.js";
export { gunzipSync } from "./codecs/zlib.js";
export { crc32 } from "./crc32.js";
export { openFile, readFileSync, readSmallFile } from "./file.js";
export { openUrl } from "./http.js";
export { listFiles, totalSize } from "./listing.js";
export { inflateRaw } from "./raw-deflate.js";
