import { parseSync } from "xml-node-stream";

if (parseSync("<a><b>1</b></a>").find("b/text()") !== "1") process.exit(1);
