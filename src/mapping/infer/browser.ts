// The browser build uses this file instead of node.ts.

import type * as InNode from "./node.js";

/** There is no file to copy a stream to, so `infer` reads all of it, once. */
export const rereading: typeof InNode.rereading = (source, work) => work(source);
