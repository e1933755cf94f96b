// A backend of your own: htmlparser2 reads HTML into the same nodes.
//   node examples/html-backend.mjs [PATH or URL]
import { fileURLToPath } from "node:url";
import { Parser } from "htmlparser2";
import { stream } from "xml-node-stream";

/** @type {import("xml-node-stream").Backend} */
export const html = {
  name: "html",
  createParser(sink) {
    // HTML may have text and many elements at the top, so all of it goes inside one root.
    sink.startElement("document");
    const parser = new Parser({
      onopentag: (name, attributes) => sink.startElement(name, attributes),
      ontext: (text) => sink.text(text),
      onclosetag: () => sink.endElement(),
    });
    return {
      write: (chunk) => parser.write(chunk),
      end() {
        parser.end();
        sink.endElement();
      },
    };
  },
};

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const source =
    process.argv[2] ?? "<!doctype html><ul><li><a href=/one>One &mdash; first<br></a><li><A HREF='/two'>Two</A></ul>";
  for await (const link of stream(source, "a[@href]", { backend: html }))
    console.log(link.attr("href"), link.textContent);
}
