import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

export function* chunks(input, size) {
  const bytes = Buffer.from(input);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** The tree as plain data, by way of the basic members alone. */
export const treeOf = (node) => ({
  name: node.name,
  attributes: { ...node.attributes },
  content: node.content.map((item) => (typeof item === "string" ? item : treeOf(item))),
});

/** All that an iterable gives, and the error that ends it, if one does. */
export async function drain(iterable, read = (item) => item) {
  const items = [];
  try {
    for await (const item of iterable) items.push(read(item));
    return { items, error: null };
  } catch (error) {
    return { items, error };
  }
}

export async function collect(iterable, read) {
  const { items, error } = await drain(iterable, read);
  if (error) throw error;
  return items;
}

export const values = (iterable) => collect(iterable, (node) => node.value);

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown");
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "xml-node-stream-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function temporaryFile(content, name = "input.xml") {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}

export const rows = (count) => `<r>${Array.from({ length: count }, (_, index) => `<a>${index}</a>\n`).join("")}</r>`;
export const counting = (count) => Array.from({ length: count }, (_, index) => String(index));

/** Runs Node with these arguments, from the project's root unless told otherwise. */
export function runNode(args, { input, ...options } = {}) {
  return new Promise((resolve) => {
    const child = execFile(process.execPath, args, { maxBuffer: 2 ** 28, ...options }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

/** Runs a function in a new process, with the built library and `argument`, and gives its result. */
export async function isolated(action, argument = null, flags = [], env = {}) {
  const source = `import * as library from "xml-node-stream"; import * as probes from "./test/support/probes.js";
    console.log(JSON.stringify(await (${action})({ ...library, ...probes }, ${JSON.stringify(argument)})));`;
  const { code, stdout, stderr } = await runNode(["--expose-gc", ...flags, "--input-type=module", "-e", source], {
    env: { ...process.env, ...env },
  });
  if (code !== 0) throw new Error(`Exit ${code}: ${stderr}`);
  return JSON.parse(stdout);
}
