// NDJSON, CSV and TSV. The rules of the formats are in assembly/text.

import { keepsDigits } from "../../mapping/exact.js";
import { escapeControls } from "../../util/escape-controls.js";
import { toUtf8 } from "../../util/runtime/node.js";
import { noCaveats } from "../caveats.js";
import type { Column } from "../columns.js";
import { distinct } from "../names.js";
import type { Block, Encoder, Encoding, Framing } from "./encoder.js";
import { allocating, Instance, type Runtime } from "./instance.js";

const MEMORY_SIZE = 8 * 2 ** 20;
const NOTHING = new Uint8Array();
const BYTE_ORDER_MARK = Uint8Array.of(0xef, 0xbb, 0xbf);

export class LineEncoder implements Encoder {
  private readonly encoding: Encoding;
  private readonly runtime: Runtime;
  /** By table, the first number whose digits `JSON.parse` changes. */
  private readonly longNumbers = new Map<number, string>();
  private instance: Instance;

  constructor(encoding: Encoding, runtime: Runtime) {
    this.encoding = encoding;
    this.runtime = runtime;
    this.instance = this.newInstance();
  }

  add(rows: Uint8Array): void {
    allocating(() => {
      this.instance.put(rows);
      this.instance.exports.addTextRows();
    });
  }

  isFull(table: number): boolean {
    return this.instance.exports.textLength(table) > 0;
  }

  take(table: number): Block | null {
    if (!this.isFull(table)) return null;
    const { instance, longNumbers } = this;
    const { exports } = instance;
    const block = {
      bytes: instance.view(exports.textAddress(table), exports.textLength(table)),
      caveats: { escapedCells: exports.escapedCells(table), longNumber: longNumbers.get(table) ?? null },
    };
    exports.takeText(table);
    longNumbers.delete(table);
    if (instance.isOvergrown && !this.encoding.tables.some((_, other) => this.isFull(other)))
      this.instance = this.newInstance();
    return block;
  }

  private newInstance(): Instance {
    const { format, tables, escapeFormulas, decimalComma = false, excel = false } = this.encoding;
    const { delimiter = format === "tsv" ? "\t" : "," } = this.encoding;
    const noteLongNumber = (table: number, digits: string) => {
      if (!keepsDigits(digits)) this.longNumbers.set(table, digits);
      return this.longNumbers.has(table);
    };
    const instance = new Instance({
      runtime: this.runtime,
      tables,
      memorySize: MEMORY_SIZE,
      host: { noteLongNumber },
      jsonOfKey: (key) => (format === "ndjson" ? escapeControls(JSON.stringify(key)) : JSON.stringify(key)),
    });
    if (format !== "ndjson")
      instance.exports.useCsv(delimiter.charCodeAt(0), Number(escapeFormulas), Number(decimalComma), Number(excel));
    return instance;
  }
}

/** A struct with no members stays a column, which tells whether it is there. */
const dottedKeys = (columns: readonly Column[], above = ""): string[] =>
  columns.flatMap(({ key, isList, columns: members }) =>
    members.length > 0 && !isList ? dottedKeys(members, `${above}${key}.`) : [above + key],
  );

function rowOfTexts(table: number, texts: readonly string[]): Uint8Array {
  const head = (value: number) => {
    const bytes = Buffer.alloc(4);
    bytes.writeInt32LE(value);
    return bytes;
  };
  return Buffer.concat([head(table), ...texts.map(toUtf8).flatMap((text) => [head(text.length), text])]);
}

const headerEncoders = new WeakMap<Encoding, LineEncoder>();

/** A header is a row of texts. One encoder makes those of all tables. */
function headerOf(encoding: Encoding, table: number, names: readonly string[], runtime: Runtime): Block {
  const textColumn = (key: string): Column => ({ key, isList: false, type: "text", columns: [] });
  let encoder = headerEncoders.get(encoding);
  if (!encoder) {
    const tables = encoding.tables.map((columns) => dottedKeys(columns).map(textColumn));
    encoder = new LineEncoder({ ...encoding, tables }, runtime);
    headerEncoders.set(encoding, encoder);
  }
  encoder.add(rowOfTexts(table, names));
  const { bytes, caveats } = encoder.take(table) as Block;
  return { bytes: Buffer.concat([encoding.excel ? BYTE_ORDER_MARK : NOTHING, bytes]), caveats };
}

export function textFraming(encoding: Encoding, table: number, runtime: Runtime): Framing {
  const columns = encoding.tables[table];
  const names = encoding.format === "ndjson" ? null : distinct(dottedKeys(columns));
  const header = names && headerOf(encoding, table, names, runtime);
  return {
    columnCount: (names ?? columns).length,
    header: header?.bytes ?? NOTHING,
    headerCaveats: header?.caveats ?? noCaveats(),
    add() {},
    footer: () => NOTHING,
  };
}
