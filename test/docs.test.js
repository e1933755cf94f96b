// Runs every example in the README and the docs. Each must print just what its `// →` or `# →` lines say.
// It runs in a folder with the files of examples/, and the blocks of its page that have a `title="FILE"`.
import { execFile, spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { runNode, temporaryFolder } from "./support/helpers.js";

const pages = [
  "README.md",
  "SECURITY.md",
  ...readdirSync("docs", { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

const examples = pages.flatMap((page) => {
  const text = readFileSync(page, "utf8");
  const files = [...text.matchAll(/^```\w+ title="(.+?)"\n(.*?)^```/gms)].map(([, name, content]) => [name, content]);
  return (
    [...text.matchAll(/^```(js|ts|sh)\n(.*?)^```/gms)]
      .map(([, language, code], index) => ({ name: `${page} #${index + 1}`, page, language, code, files }))
      // CI runs the npm commands itself.
      .filter(({ code }) => !code.startsWith("npm "))
  );
});

/** A folder in which this package is installed, as in a user's project. */
function createProject() {
  const folder = temporaryFolder();
  const modules = join(folder, "node_modules");
  writeFileSync(join(folder, "package.json"), "{}");
  mkdirSync(join(modules, ".bin"), { recursive: true });
  symlinkSync(resolve("."), join(modules, "xml-node-stream"));
  symlinkSync(resolve("dist/cli.mjs"), join(modules, ".bin/xml-node-stream"));
  for (const name of ["@types", "fast-xml-parser", "zod"])
    symlinkSync(resolve("node_modules", name), join(modules, name));
  return folder;
}

async function runExample({ language, code }, cwd) {
  writeFileSync(join(cwd, "example.mjs"), language === "ts" ? transformSync(code, { loader: "ts" }).code : code);

  const [command, ...args] =
    language === "sh" ? ["bash", "-euo", "pipefail", "-c", code] : [process.execPath, "example.mjs"];
  const { stdout } = await promisify(execFile)(command, args, {
    cwd,
    env: { ...process.env, PATH: `${cwd}/node_modules/.bin:${process.env.PATH}` },
  });
  const promised = [...code.matchAll(/^(?:\/\/|#) →(?: (.*))?$/gm)].map(([, line]) => line ?? "");
  expect(stdout.trimEnd()).toBe(promised.join("\n"));
}

// A guide's steps build on each other, so they run in order in one folder.
const isGuide = (page) => page.startsWith("docs/guides");
const runs = [
  ...examples.filter(({ page }) => !isGuide(page)).map((example) => [example.name, [example]]),
  ...pages.filter(isGuide).map((guide) => [guide, examples.filter(({ page }) => page === guide)]),
];
const hasSqlite3 = !spawnSync("sqlite3", ["--version"]).error;

test.for(runs)("%s", async ([, steps], { skip }) => {
  const cwd = createProject();
  for (const name of readdirSync("examples")) copyFileSync(join("examples", name), join(cwd, name));
  for (const [name, content] of steps[0].files) writeFileSync(join(cwd, name), content);
  for (const step of steps) {
    skip(step.code.startsWith("sqlite3 ") && !hasSqlite3, "the sqlite3 command is not installed");
    await runExample(step, cwd);
  }
});

test("the TypeScript examples compile under strict", async () => {
  const cwd = createProject();
  const files = [];
  for (const { name, code } of examples.filter(({ language }) => language === "ts")) {
    files.push(`${name.replaceAll(/\W+/g, "-")}.mts`);
    writeFileSync(join(cwd, files.at(-1)), code);
  }
  const flags = "--strict --noEmit --skipLibCheck --module nodenext --target es2022 --types node".split(" ");
  const { code, stdout } = await runNode([resolve("node_modules/typescript/bin/tsc"), ...flags, ...files], { cwd });
  expect({ code, stdout }).toEqual({ code: 0, stdout: "" });
});

test.each(pages)("the links in %s lead somewhere", (page) => {
  for (const [, file, anchor] of readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
    const text = readFileSync(file ? resolve(page, "..", file) : page, "utf8");
    const anchors = [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replaceAll(" ", "-"));
    expect(["", ...anchors]).toContain(anchor);
  }
});
