import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";

/** A folder may import only from itself and from those before it. */
const LAYERS = [
  ["base", "runtime"],
  ["tape"],
  ["prolog", "source", "selector"],
  ["backends", "tree"],
  ["options"],
  ["pump", "match"],
  ["resume", "salvage"],
  ["read"],
  ["mapping", "write"],
  ["infer"],
  ["schema"],
  ["scale"],
  ["convert"],
  ["index.ts"],
  ["cli"],
];

const folderOf = (file) => file.split(sep)[0];
const levelOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
const mayImport = (from, to) => from === to || (levelOf(to) >= 0 && levelOf(to) < Math.max(levelOf(from), 1));

const PUBLIC_ENTRY_POINTS = ["index.ts", join("schema", "index.ts")];

const importsMatching = (pattern) =>
  readdirSync("src", { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) =>
      [...readFileSync(join("src", file), "utf8").matchAll(pattern)].map(([, target]) => [
        file,
        join(dirname(file), target.replace(/\.js$/, ".ts")),
      ]),
    );

test("imports run one way", () => {
  const imports = importsMatching(/from "(\.[^"]*)"/g);
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(([from, to]) => !mayImport(folderOf(from), folderOf(to)))).toEqual([]);
});

test("the command imports only the public entry points and its own files", () => {
  const imports = importsMatching(/(?:from |import ?\(?)"(\.[^"]*)"/g).filter(([from]) => folderOf(from) === "cli");
  expect(imports.length).toBeGreaterThan(20);
  expect(imports.filter(([, to]) => folderOf(to) !== "cli" && !PUBLIC_ENTRY_POINTS.includes(to))).toEqual([]);
});
