// Globals that Jest's jsdom lacks. The Node builds use these wherever the source names one.

import { host } from "./host.js";

export const TextDecoder = globalThis.TextDecoder ?? host().TextDecoder;
