// James Clark's RELAX NG test suite.
import { join } from "node:path";
import { runSchemaSuite } from "./schema-suite.mjs";

export const relaxNg = (folder) => runSchemaSuite("RELAX NG", join(folder, "schemas/rng.tar.xz"));
