// Row bytes from plain values, by the format in src/convert/rows/codes.ts.

const NULL = -1;
const STORED = -2;

function head(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(value);
  return bytes;
}

/** A leaf is its spelling, or the bytes that Parquet stores. */
function partsOfItem({ type, columns }, value) {
  if (value === null) return [head(NULL)];
  if (type === "struct") return [head(0), ...partsOfMembers(columns, value)];
  if (value instanceof Uint8Array) return [head(STORED), value];
  const bytes = Buffer.from(value);
  return [head(bytes.length), bytes];
}

const partsOfMembers = (columns, struct) =>
  columns.flatMap((column) => {
    const value = struct[column.key];
    if (!column.isList) return partsOfItem(column, value);
    return [head(value.length), ...value.flatMap((item) => partsOfItem(column, item))];
  });

export const rowBytes = (columns, rows, table = 0) =>
  Buffer.concat(rows.flatMap((row) => [head(table), ...partsOfMembers(columns, row)]));

/** The struct with each leaf that is not null changed by `change(value, column, isInList)`. */
export function mapLeaves(columns, struct, change, isInList = false) {
  const entries = columns.map((column) => {
    const inList = isInList || column.isList;
    const item = (value) => {
      if (value === null || value === undefined) return null;
      if (column.type === "struct") return mapLeaves(column.columns, value, change, inList);
      return change(value, column, inList);
    };
    return [column.key, column.isList ? struct[column.key].map(item) : item(struct[column.key])];
  });
  return Object.fromEntries(entries);
}

export const column = (key, type, more) => ({ key, isList: false, type, columns: [], ...more });

/** A whole file of one table, from batches of row bytes. */
export function encodeFile(encoder, framing, batches, table = 0) {
  const parts = [framing.header];
  const caveats = { ...framing.headerCaveats };
  const take = () => {
    const block = encoder.take(table);
    if (!block) return;
    framing.add(block);
    parts.push(Buffer.from(block.bytes));
    caveats.escapedCells += block.caveats.escapedCells;
    caveats.longNumber ??= block.caveats.longNumber;
  };
  for (const batch of batches) {
    encoder.add(batch);
    if (encoder.isFull(table)) take();
  }
  take();
  return { bytes: Buffer.concat([...parts, framing.footer()]), caveats };
}
