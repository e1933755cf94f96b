import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { rows, runNode, temporaryFolder } from "../support/helpers.js";
import { serve } from "../support/servers.js";
import { countByXmllint, KANJIDIC } from "./documents.js";

const bundle = (contents, options) =>
  build({ stdin: { contents, resolveDir: "." }, bundle: true, logLevel: "silent", ...options });

/** Runs in the page. */
async function inBrowser() {
  const library = await import("/library.js");
  const count = async (source, options) => {
    const literals = [];
    for await (const node of library.stream(source, "character", options))
      literals.push([node.find("literal/text()"), node.position !== null]);
    return [literals.length, ...literals[0]];
  };
  const url = new URL("/kanjidic2.xml.gz", location.href);
  const blob = await (await fetch(url)).blob();
  const codeOf = (reading) => reading.catch((error) => error.code);
  const parts = [];
  await library.rewrite("<r><!--é--></r>", new WritableStream({ write: (bytes) => void parts.push(bytes) }), {
    r: (r) => r.setAttr("k", "v"),
  });
  const { loadSchema, validate } = await import("/schema.js");
  const schema = await loadSchema(new URL("/books.xsd", url));
  const books = (await (await fetch("/books.xml")).text()).replace("CHF", "Fr.");
  const rows = [];
  const onInvalid = (error) => rows.push(error instanceof library.XmlError && error.code);
  for await (const row of library.stream(books, schema.mapping("book"), { schema, onInvalid })) rows.push(row.title);
  return {
    rows,
    byDoctype: await codeOf(library.parse("<!DOCTYPE r [<!ELEMENT r EMPTY>]><r>x</r>", { schema: "doctype" })),
    invalid: (await validate(books, schema)).map((error) => error instanceof library.XmlError && error.path),
    counts: [
      await count(url),
      await count(new File([blob], "k")),
      await count(await fetch(url)),
      await count(blob.stream()),
      await count(blob, { backend: "saxes" }),
    ],
    errors: [
      await codeOf(count(blob.slice(0, 500_000))),
      await codeOf(count(new URL("/absent", url))),
      await codeOf(count("a-path.xml")),
      await codeOf(loadSchema("a-path.xsd")),
    ],
    rewritten: await new Blob(parts).text(),
    value: library.parseSync("<a>\ufeff🚲</a>").value,
  };
}

test("the browser's main file needs no other of ours", async () => {
  const options = { platform: "browser", format: "esm", write: false, metafile: true };
  const { metafile } = await bundle('export * from "xml-node-stream"', options);
  expect(Object.keys(metafile.inputs).filter((path) => path.startsWith("dist"))).toEqual(["dist/browser.js"]);
});

test("Chromium streams a gzipped file through the SIMD backend, and validates", async () => {
  const { outputFiles } = await build({
    entryPoints: { library: "xml-node-stream", schema: "xml-node-stream/schema" },
    ...{ bundle: true, splitting: true, platform: "browser", format: "esm", outdir: "/", write: false },
  });
  for (const { text } of outputFiles) expect(text).not.toMatch(/["']node:|\bBuffer\./);
  const files = {
    "/": ["text/html", "<title>Test</title>"],
    ...Object.fromEntries(outputFiles.map(({ path, text }) => [path, ["text/javascript", text]])),
    "/books.xsd": ["text/xml", readFileSync("examples/books.xsd")],
    "/books.xml": ["text/xml", readFileSync("examples/books.xml")],
    "/kanjidic2.xml.gz": ["application/gzip", readFileSync(KANJIDIC)],
  };
  const origin = await serve(({ url }, response) =>
    files[url]
      ? response.writeHead(200, { "content-type": files[url][0] }).end(files[url][1])
      : response.writeHead(404).end(),
  );

  const browser = await chromium.launch({
    executablePath: execSync("command -v chromium", { encoding: "utf8" }).trim(),
    args: ["--disable-quic"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(origin);
  const total = countByXmllint(KANJIDIC, "//character");
  // As text, since the test runner rewrites `import()` for its own use.
  expect(await page.evaluate(`(${String(inBrowser).replace(/__vite_ssr_dynamic_import__/g, "import")})()`)).toEqual({
    counts: [...Array(4).fill([total, "亜", true]), [total, "亜", false]],
    errors: ["ERR_XML_TRUNCATED", "ERR_XML_HTTP", "ERR_XML_SOURCE", "ERR_XML_SOURCE"],
    rows: ["The Northern Voyage", expect.any(String), "ERR_XML_INVALID"],
    invalid: ["/books/book/price"],
    byDoctype: "ERR_XML_INVALID",
    rewritten: '<r k="v"><!--é--></r>',
    value: "\ufeff🚲",
  });
});

test.each(["esm", "cjs"])(
  "an esbuild bundle for Node runs the main job as %s, far from node_modules",
  async (format) => {
    const job = `import { stream } from "xml-node-stream";
    (async () => { let count = 0; for await (const _ of stream(process.argv[2], process.argv[3])) count++; console.log(count); })();`;
    const outfile = join(temporaryFolder(), format === "esm" ? "job.mjs" : "job.cjs");
    await bundle(job, { platform: "node", format, outfile });
    const origin = await serve((_, response) => response.end(rows(3)));
    expect(await runNode([outfile, KANJIDIC, "character"])).toMatchObject({
      stdout: `${countByXmllint(KANJIDIC, "//character")}\n`,
    });
    const banner = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
    if (format === "esm") await bundle(job, { platform: "node", format, outfile, banner: { js: banner } });
    expect(await runNode([outfile, origin, "a"])).toMatchObject({ stdout: "3\n", stderr: "" });
  },
);
