import { parseSync } from "../../dist/index.mjs";

export default () => parseSync("<a/><b/>");
