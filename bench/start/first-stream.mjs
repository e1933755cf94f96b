import { stream } from "xml-node-stream";

for await (const record of stream(new URL("small.xml", import.meta.url), "b"))
  if (record.find("text()") !== "1") process.exit(1);
