#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command, InvalidArgumentError, Option } from "commander";
import type { CheckFlags } from "./check.js";
import { type ConvertFlags, convert } from "./convert.js";
import { type ExtractFlags, extract } from "./extract.js";
import { addOptionFlags, addSchemaFlags, addSharedFlags, repeated, type SharedFlags, wholeNumber } from "./flags.js";
import type { InferFlags } from "./infer.js";
import { BAD_CALL, Job } from "./job.js";

const SOURCE = "files, folders, globs or http(s) URLs, or - for standard input; compressed or not";

const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  xml-node-stream ${line}\n`).join("")}`;

const union = (pattern: string, earlier?: string): string =>
  earlier === undefined ? pattern : `${earlier} | ${pattern}`;

/** Each names one thing to read or write, so a second would silently drop the first. Of other flags, the last counts. */
const SINGLE_FLAGS = ["--output", "--rejects", "--mapping", "--dtd", "--entry"];

function refuseRepeats(option: Option): void {
  const advice = option.long === "--entry" ? " For several entries, use a glob such as '{a,b}.xml'." : "";
  option.argParser((value: string, earlier?: string) => {
    if (earlier === undefined || earlier === value) return value;
    throw new InvalidArgumentError(`The flag can be given only once.${advice}`);
  });
}

function countOrShare(text: string): number | string {
  if (/^\d+$/.test(text)) return Number(text);
  if (/^\d+(\.\d+)?%$/.test(text) && Number.parseFloat(text) <= 100) return text;
  throw new InvalidArgumentError("It must be a whole number, or a share from 0% to 100%.");
}

const addContextFlags = (command: Command): Command =>
  command
    .option("--with-parents", "add the attributes of the records' ancestors, and their values that precede a record")
    .option("--with-source", "add the column _source, with the document's name");

const addExportFlags = (command: Command, formats: string[]): Command =>
  addContextFlags(addOptionFlags(command, true))
    .addOption(
      new Option("--format <format>", "the output's format; else by the suffix of -o, or ndjson").choices(formats),
    )
    .option(
      "-o, --output <file>",
      "a file; for related tables, a .sqlite file, a postgres:// URL or a path with {table}",
    )
    .option("--replace", "replace the tables if the database has them")
    .option("--append", "add new documents to the tables that the database has")
    .option("--rejects <file>", "write broken, invalid and unmappable records there as NDJSON, and go on")
    .option("--reject-documents", "with --rejects, pass over a cut, malformed or invalid document as a whole")
    .option("--max-rejects <count>", "fail past this many rejects, or past a share such as 5%", countOrShare)
    .option("--resume", "with -o, go on from where the same command was stopped")
    .option("-j, --jobs <count>", "use this many threads", wholeNumber(1))
    .option("--delimiter <character>", "what stands between CSV cells, such as ';' or tab")
    .option("--decimal-comma", "write 1,5 for 1.5 in CSV columns of numbers")
    .option("--excel", "start CSV with a byte order mark, and end its rows with CRLF")
    .option("--no-escape-formulas", "leave CSV cells that a spreadsheet would run as they are");

const addInferringFlags = (command: Command): Command =>
  addSchemaFlags(command, "a schema; an XSD gives the columns and their types")
    .option("-r, --records <pattern>", "the records, such as product; else the likely ones; repeatable", union)
    .option("--infer-types", "with an XSD, take the types that it leaves open from the data")
    .option("--text", "infer no types: every value is text");

const program = new Command("xml-node-stream")
  .description("Look into XML files of any size, and get their records out.")
  .version(JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version)
  .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage()}` })
  .showHelpAfterError("Add --help for the options and examples.")
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : BAD_CALL))
  .addHelpText(
    "after",
    examples(
      "convert feed.xml.gz -o feed.parquet",
      "outline feed.xml.gz",
      "extract feed.xml.gz product -f id=@id -f name=name --format csv",
      "check https://example.org/feed.xml",
    ),
  );

const convertCommand = addInferringFlags(program.command("convert"))
  .argument("<source...>", SOURCE)
  .description("write the records as a typed table, or the whole document as related tables")
  .option("-m, --mapping <file>", "a mapping that infer has printed; the source is then read only once")
  .option("--rescue", "put what does not fit the mapping into the column _rescued, and write the rest");
addSharedFlags(addExportFlags(convertCommand, ["ndjson", "csv", "tsv", "parquet"]), "records")
  .addHelpText(
    "after",
    examples(
      "convert feed.xml.gz -o feed.parquet",
      "convert feed.xml.gz -o feed.sqlite",
      "convert daily/ -o postgres://localhost/shop --append",
      "convert feed.xml.gz -o 'out/{table}.parquet'",
      "convert feed.xml.gz -r product --limit 3",
      "convert feed.xml.gz --schema feed.xsd -o feed.parquet",
      "convert daily/ -m product.json -o products.csv --rejects bad.ndjson",
    ),
  )
  .action((sources: string[], flags: ConvertFlags) =>
    new Job(flags, flags.output === undefined).run((job) => convert(sources, flags, job)),
  );

const inferCommand = addContextFlags(addInferringFlags(program.command("infer")))
  .argument("[source...]", `${SOURCE}; not read with an XSD`)
  .description("print the mapping that convert would use")
  .option("--tables", "related tables, in the place of one")
  .option("-m, --mapping <file>", "widen this mapping: add columns for what is new, and change none")
  .addOption(
    new Option("--format <format>", "JSON for convert -m, TypeScript, or with --tables SQL")
      .choices(["json", "ts", "sql"])
      .default("json"),
  );
addSharedFlags(inferCommand, "records")
  .addHelpText(
    "after",
    examples(
      "infer feed.xml.gz > product.json",
      "infer today.xml.gz -m product.json > wider.json",
      "infer feed.xml.gz -r product --format ts",
      "infer feed.xml.gz --tables --format sql",
      "infer --schema feed.xsd -r product --format ts",
    ),
  )
  .action((sources: string[], flags: InferFlags) =>
    new Job(flags).run(async (job) => (await import("./infer.js")).printMapping(sources, flags, job)),
  );

addSharedFlags(program.command("outline"), "elements")
  .description("show the paths, with counts, attributes and samples")
  .argument("<source...>", SOURCE)
  .addHelpText("after", examples("outline feed.xml.gz", "outline --limit 100000 https://example.org/huge.xml"))
  .action((sources: string[], flags: SharedFlags) =>
    new Job(flags).run(async (job) => (await import("./outline.js")).printOutline(sources, flags, job)),
  );

const extractCommand = program
  .command("extract")
  .description("print the records that match a pattern")
  .usage("[options] <source...> <pattern>")
  .argument("<source>", SOURCE)
  // Only the last argument can be a list, so further sources come in this one.
  .argument("<pattern...>", "last, the records, such as product or '/shop/item[price > 10]'")
  .option("-f, --field <name=selector>", "a column; name[] makes it a list; repeatable", repeated);
addSchemaFlags(extractCommand, "a schema to validate against");
addExportFlags(extractCommand, ["ndjson", "csv", "tsv", "xml", "parquet"]);
addSharedFlags(extractCommand, "records")
  .addHelpText(
    "after",
    examples(
      "extract feed.xml.gz product --limit 3",
      "extract feed.xml.gz product -f id=@id -f 'tags[]=tags/tag'",
      "extract - 'item[price > 10]' -f sku=@sku -o dear.csv",
      "extract daily/ product -o products.ndjson --rejects bad.ndjson",
      "extract articles.tar.gz article --entry '**/*.xml'",
    ),
  )
  .action((first: string, rest: string[], flags: ExtractFlags) => {
    const [sources, pattern] = [[first, ...rest.slice(0, -1)], rest[rest.length - 1]];
    return new Job(flags, flags.output === undefined).run((job) => extract(sources, pattern, flags, job));
  });

const checkCommand = addSchemaFlags(program.command("check"), "a schema to validate against")
  .description("say nothing if all is well-formed and valid, else show the errors of each bad document")
  .argument("<source...>", SOURCE)
  .option("--max-errors <count>", "stop checking a document after this many schema errors", wholeNumber(1), 100);
addSharedFlags(checkCommand, "elements")
  .addHelpText(
    "after",
    examples("check feed.xml", "check invoices/ --schema invoice.xsd", "check --strict --dtd dblp.dtd dblp.xml.gz"),
  )
  .action((sources: string[], flags: CheckFlags) =>
    new Job(flags).run(async (job) => (await import("./check.js")).check(sources, flags, job)),
  );

for (const option of program.commands.flatMap((command) => command.options))
  if (SINGLE_FLAGS.includes(option.long ?? "")) refuseRepeats(option);

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.exitCode = 1;
});
await program.parseAsync();
// It would keep the process alive after --limit, or an error.
if (program.args.includes("-")) process.stdin.destroy();
