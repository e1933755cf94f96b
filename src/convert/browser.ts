// The browser build has this file in the place of node.ts.

import { badOption } from "../util/errors.js";
import type * as InNode from "./node.js";

export const convert: typeof InNode.convert = () =>
  Promise.reject(badOption("The browser build has no convert; read the rows with infer and stream"));

/** A browser has no files to write over. */
export const withoutOutput: typeof InNode.withoutOutput = async (source) => source;
