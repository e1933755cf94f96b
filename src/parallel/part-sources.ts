import type { RecordCursor } from "../api/record-cursor.js";
import { offsetOf } from "../engine/checkpoints/format.js";
import { ChunkQueue } from "../engine/pump/chunk-queue.js";
import type { InputListener } from "../engine/pump/pump.js";
import type { Excerpt } from "../input/source.js";
import { XmlError } from "../util/errors.js";
import { hinted } from "../util/hints.js";
import { raiseLimit } from "../util/limits.js";
import { joinBytes } from "../util/utf8.js";
import { type Address, addressOf } from "./portable.js";
import type { Reading } from "./range.js";
import { endOf, type Part, skimmer } from "./split.js";
import type { Task } from "./task.js";

export interface SourcingSkim {
  readonly cursor: RecordCursor;
  /** Call it with each of the skim's parts in turn. */
  sourceOf(part: Part): Task["source"];
}

/**
 * Opens a skim that gives each part a source for a thread. That is the address if the thread can seek there, and else
 * the part's bytes, which saves reading all before them again.
 */
export function sourcingSkim({ source, pattern, options }: Reading): SourcingSkim {
  const { from, bytes = 0, http } = options;
  const address = addressOf(source);
  const queue = new ChunkQueue(from ? offsetOf(from) : 0);
  /** The documents that the queue holds bytes of, and the last that it has given bytes of. */
  const documents: Omit<Excerpt, "bytes">[] = [];
  const canSeek = () => address !== null && !pump.documentPosition && !http?.dispatcher && pump.input.canSeek;
  const onChunk = (chunk: Uint8Array) => {
    if (!canSeek()) queue.add(chunk);
    if (queue.length > bytes + 2 * pump.settings.limits.recordBytes) {
      throw new XmlError(
        "ERR_XML_LIMIT",
        hinted`Too much input passes without a record for a part to be held; unpack it to a file first, or ${raiseLimit("recordBytes")}`,
      );
    }
  };
  const listener: InputListener = { onChunk, onDocument: (name, position) => documents.push({ name, position }) };
  const cursor = skimmer(source, pattern, options, { listener });
  const { pump } = cursor;
  const sourceOf: SourcingSkim["sourceOf"] = (part) => {
    if (canSeek()) return address as Address;
    const end = endOf(part);
    if (!pump.documentPosition) return joinBytes(queue.take(end));
    const own = documents.filter(({ position }) => position.offset < end);
    documents.splice(0, own.length - 1);
    return own.map((document, index) => ({
      ...document,
      bytes: joinBytes(queue.take(own[index + 1]?.position.offset ?? end)),
    }));
  };
  return { cursor, sourceOf };
}
