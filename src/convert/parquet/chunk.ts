import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { writeRleBitPackedHybrid } from "hyparquet-writer/src/encoding.js";
import type { ParquetWriter } from "hyparquet-writer/src/parquet-writer.js";
import { snappyCompress } from "hyparquet-writer/src/snappy.js";
import { Dictionary } from "./dictionary.js";
import type { Stored } from "./plain.js";
import type { Leaf } from "./shred.js";

type ColumnChunk = ParquetWriter["row_groups"][number]["columns"][number];
type PageKind = Omit<Parameters<typeof writePageHeader>[1], "compressed_page_size" | "uncompressed_page_size">;

const bitsFor = (most: number): number => 32 - Math.clz32(most);

function writeLevels(body: ByteWriter, levels: Uint8Array, most: number): void {
  if (most === 0) return;
  const start = body.index;
  body.appendUint32(0);
  const length = writeRleBitPackedHybrid(body, levels, bitsFor(most));
  body.view.setUint32(start, length, true);
}

/** One leaf column of one row group, as compressed pages. */
export class Chunk {
  /** What it would take without compression. */
  plainSize = 0;
  private readonly leaf: Leaf;
  private readonly pages = new ByteWriter(64);
  private readonly dictionary: Dictionary | null;
  private entries = 0;
  private nulls = 0;
  private least: Stored | undefined;
  private most: Stored | undefined;

  constructor(leaf: Leaf) {
    const { type } = leaf.type.element;
    this.leaf = leaf;
    // A Map would take -0 for 0.
    this.dictionary = type === "BOOLEAN" || type === "DOUBLE" ? null : new Dictionary();
  }

  /** About how much memory it holds. */
  get weight(): number {
    return this.pages.offset + (this.dictionary?.weight ?? 0);
  }

  /** Takes what the leaf's page has, and empties that. `body` is room to work in. */
  addPage(body: ByteWriter): void {
    const { page, type } = this.leaf;
    const { length, values } = page;
    const dictionary = this.dictionary?.isWorthwhile ? this.dictionary : null;
    body.index = 0;
    writeLevels(body, page.repetitions.subarray(0, length), page.mostRepetition);
    writeLevels(body, page.definitions.subarray(0, length), page.mostDefinition);
    if (dictionary) {
      const indexes = dictionary.indexesOf(values);
      const bits = bitsFor(Math.max(1, dictionary.size - 1));
      body.appendUint8(bits);
      writeRleBitPackedHybrid(body, indexes, bits);
    } else body.appendBytes(type.plain(values));
    this.writePage(this.pages, body.getBytes(), {
      type: "DATA_PAGE",
      data_page_header: {
        num_values: length,
        encoding: dictionary ? "RLE_DICTIONARY" : "PLAIN",
        definition_level_encoding: "RLE",
        repetition_level_encoding: "RLE",
      },
    });
    this.entries += length;
    this.nulls += length - values.length;
    // Readers skip row groups by these bounds. JavaScript orders text and NaN otherwise than they do.
    if (type.element.type !== "BYTE_ARRAY" && type.element.type !== "DOUBLE") this.widenBounds(values);
    page.clear();
  }

  /** Gives what the footer says of it. */
  writeTo(file: ByteWriter): ColumnChunk {
    const { dictionary, leaf } = this;
    const start = file.offset;
    if (dictionary)
      this.writePage(file, leaf.type.plain(dictionary.values), {
        type: "DICTIONARY_PAGE",
        dictionary_page_header: { num_values: dictionary.size, encoding: "PLAIN" },
      });
    const dataStart = file.offset;
    file.appendBytes(this.pages.getBytes());
    // hyparquet-writer would scale a decimal's bound that is a number.
    const bound = (value?: Stored) => (leaf.type.element.scale && typeof value === "number" ? BigInt(value) : value);
    return {
      file_offset: BigInt(start),
      meta_data: {
        type: leaf.type.element.type,
        encodings: dictionary ? ["PLAIN", "RLE", "RLE_DICTIONARY"] : ["PLAIN", "RLE"],
        path_in_schema: leaf.path,
        codec: "SNAPPY",
        num_values: BigInt(this.entries),
        total_uncompressed_size: BigInt(this.plainSize),
        total_compressed_size: BigInt(file.offset - start),
        data_page_offset: BigInt(dataStart),
        dictionary_page_offset: dictionary ? BigInt(start) : undefined,
        statistics: { null_count: BigInt(this.nulls), min_value: bound(this.least), max_value: bound(this.most) },
      },
    };
  }

  private writePage(to: ByteWriter, body: Uint8Array, kind: PageKind): void {
    const compressed = snappyCompress(body);
    const start = to.offset;
    writePageHeader(to, { ...kind, uncompressed_page_size: body.length, compressed_page_size: compressed.length });
    this.plainSize += to.offset - start + body.length;
    to.appendBytes(compressed);
  }

  private widenBounds(values: readonly Stored[]): void {
    for (const value of values) {
      if (this.least === undefined || value < this.least) this.least = value;
      if (this.most === undefined || value > this.most) this.most = value;
    }
  }
}
