// The results as the Markdown tables of docs/performance.md. A table is known by its header, and a row by its first cell.
import { readFileSync, writeFileSync } from "node:fs";

const PAGE = new URL("../docs/performance.md", import.meta.url);

const HEADERS = {
  speed: ["Document", "What it is", "Fastest peer", "`stream` MB/s", "`stream`", "Mapping", "`parse`"],
  everyday: ["Job", "Document", "Time", "Speed", "Slow rows"],
  other: ["Job", "Beside", "Measured"],
  memory: ["Job, on 1 GB", "Peak", "More than on 100 MB"],
  growth: ["Work", "A tenth", "The whole"],
};

/** The rows that have not been printed yet, by table. */
const pending = new Map();

export const times = (ratio) => `${ratio.toFixed(2)}×`;

export const megabytesOf = (count) => `${count.toFixed(0)} MB`;

export function addRow(table, ...cells) {
  pending.set(table, [...(pending.get(table) ?? []), cells]);
}

function markdownOf(header, rows) {
  const all = [header, ...rows].map((row) => header.map((_, column) => String(row[column] ?? "")));
  const widths = header.map((_, column) => Math.max(...all.map((row) => row[column].length)));
  const lines = [all[0], widths.map((width) => "-".repeat(width)), ...all.slice(1)];
  return lines.map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |\n`).join("");
}

const cellsOf = (line) =>
  line
    .split(/(?<!\\)\|/)
    .slice(1, -1)
    .map((cell) => cell.trim());

/** The page with these rows in the place of their namesakes. */
const withRows = (page, header, rows) =>
  page.replace(/(^\|.*\n)+/gm, (table) => {
    const [found, , ...earlier] = table.trimEnd().split("\n").map(cellsOf);
    if (String(found) !== String(header)) return table;
    return markdownOf(header, [...new Map([...earlier, ...rows].map((row) => [row[0], row])).values()]);
  });

export function printTables({ write }) {
  for (const [table, rows] of pending) {
    console.log(`\n${markdownOf(HEADERS[table], rows)}`);
    if (write) writeFileSync(PAGE, withRows(readFileSync(PAGE, "utf8"), HEADERS[table], rows));
  }
  pending.clear();
}
