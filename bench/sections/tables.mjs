// Related tables: PostgreSQL beside psql's \copy, and peak memory. It needs a server to which the PG* variables lead,
// and makes a database of its own there:  pg_virtualenv npm run bench -- tables
import { execFileSync } from "node:child_process";
import { createReadStream, createWriteStream, existsSync, renameSync, rmSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { atMost, bestSeconds, documentOf, runCommand } from "../measure.mjs";
import { scratchPath } from "../shapes.mjs";
import { addRow, megabytesOf, times } from "../tables.mjs";

const COMMAND = fileURLToPath(new URL("../../dist/cli.mjs", import.meta.url));
const DATABASE = `xml_node_stream_bench_${process.pid}`;
const [FOLDER, SQLITE, POSTGRES] = [scratchPath("tables"), scratchPath("tables.sqlite"), `postgres:///${DATABASE}`];
const hasServer = Boolean(process.env.PGHOST);

const psql = (...commands) =>
  execFileSync("psql", ["-XAtq1", "-v", "ON_ERROR_STOP=1", "-d", DATABASE, ...commands.flatMap((sql) => ["-c", sql])], {
    encoding: "utf8",
  });
const dropDatabase = () => execFileSync("dropdb", ["--if-exists", DATABASE], { stdio: "ignore" });

function emptyDatabase() {
  dropDatabase();
  execFileSync("createdb", [DATABASE]);
}

function removeFiles() {
  for (const path of [FOLDER, SQLITE]) rmSync(path, { recursive: true, force: true });
}

/** The books in two shelves, of which the first holds all but one. */
async function shelved(megabytes) {
  const path = scratchPath(`shelves-${megabytes}.xml`);
  if (existsSync(path)) return path;
  const start = '<?xml version="1.0" encoding="UTF-8"?>\n'.length;
  await pipeline(
    async function* () {
      yield '<library><shelf id="1">';
      yield* createReadStream(documentOf("books", megabytes), { start });
      yield '</shelf><shelf id="2"><books><book isbn="1"/></books></shelf></library>\n';
    },
    createWriteStream(`${path}.part`),
  );
  renameSync(`${path}.part`, path);
  return path;
}

/** Ours parses the XML and adds the keys. psql gets finished CSV, and tables of the same types with no keys. */
async function raceCopy(megabytes, rounds) {
  const books = documentOf("books", megabytes);
  const mapping = scratchPath("tables.json");
  await writeFile(mapping, execFileSync(process.execPath, [COMMAND, "infer", books, "--tables"], { stdio: "pipe" }));
  const ours = await bestSeconds(
    rounds,
    () => runCommand("convert", books, "-m", mapping, "-o", POSTGRES),
    emptyDatabase,
  );

  const names = ["books", "book", "category"];
  const csvOf = (name) => scratchPath(`tables-${name}.csv`);
  psql(...names.map((name) => `\\copy ${name} TO '${csvOf(name)}' CSV`));
  const theirs = await bestSeconds(
    rounds,
    () => psql(...names.map((name) => `\\copy bare_${name} FROM '${csvOf(name)}' CSV`)),
    () =>
      psql(
        "SET client_min_messages = error",
        ...names.map((name) => `DROP TABLE IF EXISTS bare_${name}; CREATE TABLE bare_${name} (LIKE ${name})`),
      ),
  );
  for (const name of names) rmSync(csvOf(name));
  atMost(`books to PostgreSQL (${ours.toFixed(2)} s) over psql \\copy (${theirs.toFixed(2)} s)`, ours / theirs, 3);
  addRow("other", "`convert` to PostgreSQL, with keys", "`psql \\copy` of CSV", `${times(ours / theirs)} the time`);
}

async function measureMemory(megabytes) {
  const sizes = [megabytes, 10 * megabytes];
  const targets = [
    ["Parquet tables", `${FOLDER}/{table}.parquet`, removeFiles],
    ["CSV tables", `${FOLDER}/{table}.csv`, removeFiles],
    ["SQLite", SQLITE, removeFiles],
    ...(hasServer ? [["PostgreSQL", POSTGRES, emptyDatabase]] : []),
  ];
  const documents = [
    ["", sizes.map((size) => documentOf("books", size))],
    [", one element holding nearly all", [await shelved(sizes[0]), await shelved(sizes[1])]],
  ];
  for (const [shape, paths] of documents)
    for (const [name, target, empty] of targets) {
      const [small, large] = paths.map((path) => {
        empty();
        return runCommand("convert", path, "-o", target).rss;
      });
      const what = `\`convert\` to ${name}${shape}`;
      atMost(`${what}: peak RSS on ${sizes[1]} MB over that on ${sizes[0]} MB`, large - small, 30, " MB");
      addRow("memory", what, megabytesOf(large), megabytesOf(Math.max(large - small, 0)));
    }
}

export default async function tables({ megabytes, rounds }) {
  try {
    if (hasServer) await raceCopy(megabytes, rounds);
    else console.log("       PostgreSQL is left out, since PGHOST is not set; run this under pg_virtualenv");
    await measureMemory(megabytes);
  } finally {
    removeFiles();
    if (hasServer) dropDatabase();
  }
}
