const library = require("xml-node-stream");
const schemas = require("xml-node-stream/schema");

test.each(Object.entries(require("./cases.cjs")))("%s", (_name, run) => run(library, schemas));
