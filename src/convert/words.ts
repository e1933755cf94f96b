// Words in messages that a front end may replace with its own, as the command line does with `-o` and `--rejects`.

import { type Hinted, hint, option } from "../util/hints.js";

export const TARGET: Hinted = option("target");
export const REJECTS: Hinted = option("rejects");
export const RESUME: Hinted = option("resume");
/** As in "this call". */
export const CALL: Hinted = hint("option", "convert", "name", "call");
