// The XSD 1.0 cases of the W3C XML Schema Test Suite.
import { join } from "node:path";
import { runSchemaSuite } from "./schema-suite.mjs";

export const xsd = (folder) => runSchemaSuite("XSD", join(folder, "schemas/xsd.tar.xz"));
