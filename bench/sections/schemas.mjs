// `check --schema` beside libxml2's streaming validation, each as a whole process.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { atLeast, atMost, bestSeconds, documentOf, runCommand } from "../measure.mjs";
import { addRow, megabytesOf, times } from "../tables.mjs";

/** xmllint streams under a DTD only if the document names it. */
const LANGUAGES = [
  ["an XSD", "books.xsd", "--schema"],
  ["RELAX NG", "books.rng", "--relaxng"],
  ["a DTD", "books.dtd", null],
];

export default async function schemas({ megabytes, rounds }) {
  const file = documentOf("books", megabytes);
  for (const [language, name, flag] of LANGUAGES) {
    const what = `\`check\` against ${language}`;
    const schema = fileURLToPath(new URL(`../schemas/${name}`, import.meta.url));
    const check = (path) => runCommand("check", path, "--schema", schema);
    const [small, large] = [100, 1000].map((size) => check(documentOf("books", size)).rss);
    atMost(`${what}: peak RSS on 1 GB over that on 100 MB`, large - small, 20, " MB");
    addRow("memory", what, megabytesOf(large), megabytesOf(Math.max(large - small, 0)));
    if (!flag) continue;
    const xmllint = () => execFileSync("xmllint", ["--noout", "--stream", flag, schema, file], { stdio: "ignore" });
    const speed = (await bestSeconds(rounds, xmllint)) / (await bestSeconds(rounds, () => check(file)));
    atLeast(`${what}, over xmllint`, speed, 1);
    addRow("other", what, `\`xmllint --stream ${flag}\``, `${times(speed)} the speed`);
  }
}
