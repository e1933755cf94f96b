import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { expect, test } from "vitest";

/** A folder may import only from itself and from the lines above it. */
const LAYERS = [
  ["util"],
  ["backends", "input"],
  ["selector"],
  ["tree"],
  ["engine"],
  ["api"],
  ["mapping", "output"],
  ["schema"],
  ["parallel"],
  ["convert"],
  ["exports.ts"],
  ["index.ts"],
  ["cli"],
];

/** `schema: "doctype"` names no module, so the engine itself loads the DTD validator when it is first needed. */
const UPWARD = [[join("engine", "options", "doctype.ts"), join("schema", "dtd", "doctype.ts")]];

const PUBLIC_ENTRY_POINTS = ["index.ts", join("schema", "index.ts")];

const folderOf = (file) => file.split(sep)[0];
const levelOf = (file) => LAYERS.findIndex((layer) => layer.includes(folderOf(file)));
const mayImport = (from, to) => folderOf(from) === folderOf(to) || (levelOf(to) >= 0 && levelOf(to) < levelOf(from));

const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"));
const textOf = (file) => readFileSync(join("src", file), "utf8");

/** Static and dynamic imports, as pairs of files. */
const imports = files.flatMap((file) =>
  [...textOf(file).matchAll(/(?:from |import ?\(?)"(\.[^"]*)"/g)].map(([, target]) => [
    file,
    join(dirname(file), target.replace(/\.js$/, ".ts")),
  ]),
);

test("imports run one way", () => {
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(([from, to]) => !mayImport(from, to))).toEqual(UPWARD);
});

test("the command imports only the public entry points and its own files", () => {
  const own = imports.filter(([from]) => folderOf(from) === "cli");
  expect(own.length).toBeGreaterThan(20);
  expect(own.filter(([, to]) => folderOf(to) !== "cli" && !PUBLIC_ENTRY_POINTS.includes(to))).toEqual([]);
});

test("each folder of the source has one of tests", () => {
  const folders = LAYERS.flat().filter((name) => !name.endsWith(".ts"));
  expect(folders.filter((folder) => !existsSync(join("test", folder)))).toEqual([]);
});

test("only backends and tree know packs", () => {
  const isOutside = (file) => !["backends", "tree"].includes(folderOf(file));
  expect(imports.filter(([from, to]) => isOutside(from) && /^pack(er|-\w+)?\.ts$/.test(basename(to)))).toEqual([]);
  // The builder's method `pack()` gives a node, so a call of it is allowed.
  const readsPack = (file) => /\.(pack\b(?!\()|_(at|nameTable|proxy|packInto)\b)/.test(textOf(file));
  expect(files.filter(readsPack)).toContain(join("tree", "branch.ts"));
  expect(files.filter(isOutside).filter(readsPack)).toEqual([]);
});
