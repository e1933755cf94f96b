import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderOf } from "./folder.js";

async function folderWithMapping(encoding, mark = "") {
  const folder = folderOf({ "a.xml": "<r><a><größe>1</größe></a><a><größe>2</größe></a></r>" });
  const { stdout } = await folder.cli("infer a.xml");
  writeFileSync(join(folder.cwd, "m.json"), mark + stdout, encoding);
  return folder;
}

test.each(["-o m.json", "--rejects ./m.json"])("convert %s leaves the mapping as it is", async (flags) => {
  const { cli, read } = await folderWithMapping("utf8");
  const before = read("m.json");
  const { code, stderr } = await cli(`convert a.xml -m m.json ${flags}`);
  expect([code, stderr]).toEqual([2, "error: The output would replace the mapping\n"]);
  expect(read("m.json")).toBe(before);
});

test.each(["utf8", "utf16le"])("a mapping may be %s with a byte order mark", async (encoding) => {
  const { cli } = await folderWithMapping(encoding, "\ufeff");
  expect((await cli("convert a.xml -m m.json")).stdout).toBe('{"größe":1}\n{"größe":2}\n');
});
