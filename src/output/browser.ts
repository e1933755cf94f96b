// The browser build has this file instead of node.ts.

import { badOption } from "../util/errors.js";
import type * as InNode from "./node.js";

export const fileOutlet: typeof InNode.fileOutlet = () =>
  Promise.reject(badOption("A browser has no paths; pass a WritableStream"));
