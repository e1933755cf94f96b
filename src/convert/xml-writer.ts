// Records as XML, one a line. Each takes the slow path.

import { one } from "../mapping/fields.js";
import { mapping } from "../mapping/mapping.js";
import type { Selector } from "../selector/selector.js";
import { Node } from "../tree/node.js";
import { ByteBuffer } from "./byte-buffer.js";
import { namesOf, parseFields } from "./fields.js";
import type { RecordWriter } from "./rows/writer.js";

/** The key of the record's own name. No field of XML output can have it. */
const RECORD_NAME = "#name";

/** With `fields`, a record keeps its name, and has an element for each of their values. */
export function xmlWriter(pattern: Selector, fields: readonly string[] | undefined): RecordWriter {
  const names = namesOf(fields);
  const matched = names.map(() => false);
  const cells = fields && mapping(pattern, { ...parseFields(fields), [RECORD_NAME]: one("local-name()") });
  const output = new ByteBuffer();
  let count = 0;

  function elementOf(row: Record<string, string | string[] | null>): Node {
    const record = new Node(row[RECORD_NAME] as string);
    for (const [index, name] of names.entries())
      for (const value of [row[name] ?? []].flat()) {
        new Node(name, record, null, value);
        matched[index] = true;
      }
    return record;
  }

  function read(record: Node): void {
    const xml = (cells ? elementOf(cells.read(record)) : record).toXml();
    if (count++ === 0) output.clear();
    output.add(`${xml}\n`);
  }

  return {
    reader: { pattern, probes: cells?.probes, read },
    notes: { matched, prose: null },
    interceptor: () => undefined,
    take() {
      if (count === 0) output.clear();
      const batch = { bytes: output.bytes, count, slowCount: count };
      count = 0;
      return batch;
    },
  };
}
