// Runs every example in the README and the docs, in a folder with the files of examples/. Each must print just
// what its `// →` or `# →` lines say.
import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { temporaryFolder } from "./support/helpers.js";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

const examples = pages.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^```(js|sh)\n(.*?)^```/gms)]
    .map(([, language, code], index) => ({ name: `${page} #${index + 1}`, language, code }))
    // CI runs the npm commands itself.
    .filter(({ code }) => !code.startsWith("npm ")),
);

test.each(examples)("$name", async ({ language, code }) => {
  const cwd = temporaryFolder();
  const modules = join(cwd, "node_modules");
  mkdirSync(join(modules, ".bin"), { recursive: true });
  symlinkSync(resolve("."), join(modules, "xml-node-stream"));
  symlinkSync(resolve("dist/cli.mjs"), join(modules, ".bin/xml-node-stream"));
  for (const name of ["zod", "sax", "saxes", "xml2js"]) symlinkSync(resolve("node_modules", name), join(modules, name));
  for (const name of readdirSync("examples")) copyFileSync(join("examples", name), join(cwd, name));
  writeFileSync(join(cwd, "example.mjs"), code);

  const [command, ...args] =
    language === "js" ? [process.execPath, "example.mjs"] : ["bash", "-euo", "pipefail", "-c", code];
  const { stdout } = await promisify(execFile)(command, args, {
    cwd,
    env: { ...process.env, PATH: `${modules}/.bin:${process.env.PATH}` },
  });
  const promised = [...code.matchAll(/^(?:\/\/|#) →(?: (.*))?$/gm)].map(([, line]) => line ?? "");
  expect(stdout.trimEnd()).toBe(promised.join("\n"));
});

test.each(pages)("the links in %s lead somewhere", (page) => {
  for (const [, file, anchor] of readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
    const text = readFileSync(file ? resolve(page, "..", file) : page, "utf8");
    const anchors = [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replaceAll(" ", "-"));
    expect(["", ...anchors]).toContain(anchor);
  }
});
