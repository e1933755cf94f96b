// Turns each <book> into a line of JSON: node examples/books.mjs [PATH or URL]
import { once } from "node:events";
import { stream } from "xml-node-stream";

const source = process.argv[2] ?? new URL("books.xml", import.meta.url);

let count = 0;
for await (const book of stream(source, "book")) {
  const row = {
    isbn: book.attr("isbn"),
    title: book.findText("title"),
    categories: book.selectText("categories/category"),
  };
  if (!process.stdout.write(`${JSON.stringify(row)}\n`)) await once(process.stdout, "drain");
  count++;
}
console.error(`${count} books`);
