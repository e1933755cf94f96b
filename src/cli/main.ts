#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, Option } from "commander";
import { type ExtractFlags, extract } from "./extract.js";
import { addSharedFlags, type SharedFlags, wholeNumber } from "./flags.js";
import { BAD_CALL, Job } from "./job.js";
import { outline } from "./outline.js";
import { survey } from "./survey.js";

const SOURCE = "a path, an http(s) URL, or - for standard input; compressed or not";

const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  xml-node-stream ${line}\n`).join("")}`;
const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

const program = new Command("xml-node-stream")
  .description("Look into XML files of any size, and get their records out.")
  .version(createRequire(import.meta.url)("xml-node-stream/package.json").version)
  .showHelpAfterError("Add --help for the options and examples.")
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : BAD_CALL))
  .addHelpText(
    "after",
    examples(
      "outline feed.xml.gz",
      "extract feed.xml.gz product -f id=@id -f name=name --format csv",
      "check https://example.org/feed.xml",
    ),
  );

addSharedFlags(program.command("outline"), "elements")
  .description("show the paths, with counts, attributes and samples")
  .argument("<source>", SOURCE)
  .addHelpText("after", examples("outline feed.xml.gz", "outline --limit 100000 https://example.org/huge.xml"))
  .action((source: string, flags: SharedFlags) => new Job(flags).run((job) => outline(source, flags, job)));

const extractCommand = program
  .command("extract")
  .description("print the records that match a pattern")
  .argument("<source>", SOURCE)
  .argument("<pattern>", "the records, such as product or '/shop/item[price > 10]'")
  .option("-f, --field <name=selector>", "a column; name[] makes it a list; repeatable", repeated)
  .addOption(
    new Option("--format <format>", "the output's format; else by the suffix of -o, or ndjson").choices([
      "ndjson",
      "csv",
      "xml",
    ]),
  )
  .option("-o, --output <file>", "write to a file, which appears only when it is whole")
  .option("--resume", "with -o, go on from where the same command was stopped")
  .option("-j, --jobs <count>", "use this many threads; needs the package piscina", wholeNumber(1))
  .option("--keep <pattern>", "hold other elements for fields to refer to; repeatable", repeated)
  .option("--keep-last <pattern>", "as --keep, but only the newest in each parent; repeatable", repeated)
  .option("--comments", "keep comments, for comment() and XML output")
  .option("--instructions", "keep processing instructions, likewise")
  .option("--no-escape-formulas", "leave CSV cells that a spreadsheet would run as they are");
addSharedFlags(extractCommand, "records")
  .addHelpText(
    "after",
    examples(
      "extract feed.xml.gz product --limit 3",
      "extract feed.xml.gz product -f id=@id -f 'tags[]=tags/tag'",
      "extract - 'item[price > 10]' -f sku=@sku -o dear.csv",
    ),
  )
  .action((source: string, pattern: string, flags: ExtractFlags) =>
    new Job(flags, flags.output === undefined).run((job) => extract(source, pattern, flags, job)),
  );

addSharedFlags(program.command("check"), "elements")
  .description("say nothing if it is well-formed, else show the fault")
  .argument("<source>", SOURCE)
  .addHelpText("after", examples("check feed.xml", "check --strict --dtd dblp.dtd dblp.xml.gz"))
  .action((source: string, flags: SharedFlags) =>
    new Job(flags).run((job) => survey(source, job, flags.limit, null).then(() => "")),
  );

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.exitCode = 1;
});
await program.parseAsync();
// It would keep the process alive after --limit, or an error.
if (program.args.includes("-")) process.stdin.destroy();
