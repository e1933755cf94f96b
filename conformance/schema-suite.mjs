// Runs an archive of schemas and documents, for xsd.mjs and relax-ng.mjs. CONTRIBUTING.md describes its index.json.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { loadSchema, validate } from "xml-node-stream/schema";
import { checkVerdict } from "./verdict.mjs";

async function assertValid(path, schema) {
  const errors = await validate({ path }, schema);
  if (errors.length > 0) throw errors[0];
}

async function* runGroup(language, folder, { set, group, schemas, schemaValid, instances }) {
  const id = `${set}/${group}`;
  let schema;
  const failure = await checkVerdict(schemaValid, async () => {
    schema = await loadSchema(schemas.map((path) => ({ path: join(folder, path) })));
  });
  yield { score: `${language} schemas`, id, failure };

  for (const { path, valid } of instances) {
    const failure = schema
      ? await checkVerdict(valid, () => assertValid(join(folder, path), schema))
      : "its schema did not load";
    yield { score: `${language} documents`, id: `${id}/${basename(path)}`, failure };
  }
}

export async function* runSchemaSuite(language, archive) {
  const folder = mkdtempSync(join(tmpdir(), "conformance-"));
  try {
    execFileSync("tar", ["-xf", archive, "-C", folder]);
    const groups = JSON.parse(readFileSync(join(folder, "index.json"), "utf8"));
    for (const group of groups) yield* runGroup(language, folder, group);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
