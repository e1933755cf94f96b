const library = require("xml-node-stream");

test.each(Object.entries(require("./cases.cjs")))("%s", (_name, run) => run(library));
