const { stream } = require("xml-node-stream");

(async () => {
  for await (const record of stream(`${__dirname}/small.xml`, "b")) if (record.find("text()") !== "1") process.exit(1);
})();
