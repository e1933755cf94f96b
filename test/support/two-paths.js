// Holds the export engine's fast path equal to its slow path.
import { expect } from "vitest";
import { NOTHING } from "../../src/api/record-cursor.ts";
import { openCursor } from "../../src/api/stream.ts";
import { columnsOf } from "../../src/convert/columns.ts";
import { createEncoder } from "../../src/convert/encode/index.ts";
import { rowWriter } from "../../src/convert/rows/index.ts";

async function written(xml, writer, options, isFast, encoder) {
  const [pieces, errors] = [[], []];
  const tally = { taken: 0, rows: 0 };
  const take = () => {
    const { bytes, count, slowCount } = writer.take();
    if (encoder) encoder.add(bytes);
    else pieces.push(Buffer.from(bytes));
    tally.taken += count - slowCount;
    tally.rows += slowCount;
  };
  const onInvalid = (error) => {
    take();
    errors.push([tally.taken + tally.rows, error.message]);
  };
  const interceptor = isFast ? writer.interceptor() : undefined;
  const cursor = openCursor({ xml }, [writer.reader], { ...options, onInvalid }, { interceptor });
  await cursor.drive(() => {
    while (cursor.take() !== NOTHING) take();
    take();
    return false;
  });
  await cursor.pump.close();
  take();
  const bytes = Buffer.concat([...pieces, encoder?.take(0)?.bytes ?? Buffer.alloc(0)]).toString("latin1");
  return [
    { bytes, errors, notes: writer.notes },
    { ...tally, errors: errors.length },
  ];
}

/** Gives how many records the walk has `taken`, and how many of the others gave `rows` or `errors`. */
export async function comparePaths(xml, newWriter, options, newEncoder = () => null) {
  const [fast, tally] = await written(xml, await newWriter(), options, true, await newEncoder());
  const [slow] = await written(xml, await newWriter(), options, false, await newEncoder());
  expect(fast).toEqual(slow);
  return tally;
}

/** For Parquet the two paths spell values differently, so it compares the row groups. */
export function compareRows(xml, mapping, format, options = {}) {
  const encoding = { format, tables: [columnsOf(mapping)], escapeFormulas: true };
  const newEncoder = format === "parquet" ? () => createEncoder(encoding) : undefined;
  return comparePaths(xml, () => rowWriter(mapping, format), options, newEncoder);
}
