// The sources and codecs that need Node.

import { onDemand } from "../util/runtime/on-demand.js";
import type * as Http from "./http.js";

export { gunzipSync } from "./codecs/gzip.js";
export { CODECS, zipEntries } from "./codecs/index.js";
export { inflateRaw } from "./codecs/zlib-stream.js";
export { crc32 } from "./crc32.js";
export { openFile, readFileSync, readSmallFile } from "./file.js";

const loadHttp = onDemand("HTTP", () => import("./http.js"));

export const openUrl: typeof Http.openUrl = async (...request) => (await loadHttp()).openUrl(...request);
export const loadListing = onDemand("{ files }", () => import("./listing.js"));
export const loadGlob = onDemand("globs", () => import("./glob.js"));
