// What stands around a Parquet file's row groups. Fields and constants have the numbers of parquet.thrift.

import { toUtf8 } from "../../../util/runtime/node.js";
import { noCaveats } from "../../caveats.js";
import type { Column } from "../../columns.js";
import type { Framing } from "../encoder.js";
import type { Chunk, RowGroup } from "./encoder.js";
import { type Leaf, schemaOf } from "./schema.js";
import { type Struct, thriftOf } from "./thrift.js";

const MAGIC = "PAR1";
const VERSION = 2;
const PLAIN = 0;
const RLE = 3;
const RLE_DICTIONARY = 8;
const SNAPPY = 1;
/** Bounds are in the order that their type defines. */
const TYPE_ORDER: Struct = { 1: {} };

const sum = (numbers: readonly number[]): bigint => BigInt(numbers.reduce((total, number) => total + number, 0));

function statistics({ nulls, bounds }: Chunk): Struct {
  const both = Buffer.from(bounds, "hex");
  const [least, greatest] = bounds ? [both.subarray(0, both.length / 2), both.subarray(both.length / 2)] : [];
  return { 3: BigInt(nulls), 5: greatest, 6: least };
}

function columnChunk(chunk: Chunk, { physical, path }: Leaf, groupStart: number): Struct {
  const start = BigInt(groupStart + chunk.offset);
  const hasDictionary = chunk.dictionarySize > 0;
  const columnMetaData = {
    1: physical,
    2: hasDictionary ? [PLAIN, RLE, RLE_DICTIONARY] : [PLAIN, RLE],
    3: path,
    4: SNAPPY,
    5: BigInt(chunk.entries),
    6: BigInt(chunk.plainSize),
    7: BigInt(chunk.size),
    9: start + BigInt(chunk.dictionarySize),
    11: hasDictionary ? start : undefined,
    12: statistics(chunk),
  };
  return { 2: start, 3: columnMetaData };
}

export function parquetFraming(columns: readonly Column[]): Framing {
  const { elements, leaves } = schemaOf(columns);
  const groups: (RowGroup & { start: number })[] = [];
  let end = MAGIC.length;
  return {
    columnCount: columns.length,
    header: toUtf8(MAGIC),
    headerCaveats: noCaveats(),
    add({ bytes, rowGroup }) {
      groups.push({ ...(rowGroup as RowGroup), start: end });
      end += bytes.length;
    },
    footer() {
      const fileMetaData = thriftOf({
        1: VERSION,
        2: elements,
        3: sum(groups.map(({ rows }) => rows)),
        4: groups.map(({ rows, chunks, start }) => ({
          1: chunks.map((chunk, index) => columnChunk(chunk, leaves[index], start)),
          2: sum(chunks.map(({ plainSize }) => plainSize)),
          3: BigInt(rows),
          6: sum(chunks.map(({ size }) => size)),
        })),
        6: "xml-node-stream",
        7: leaves.map(() => TYPE_ORDER),
      });
      const length = Buffer.alloc(4);
      length.writeUInt32LE(fileMetaData.length);
      return Buffer.concat([fileMetaData, length, toUtf8(MAGIC)]);
    },
  };
}
