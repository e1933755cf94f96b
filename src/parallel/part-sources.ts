import type { RecordCursor } from "../api/record-cursor.js";
import { offsetOf } from "../engine/checkpoints/format.js";
import { ChunkQueue } from "../engine/pump/chunk-queue.js";
import type { Excerpt } from "../input/source.js";
import { XmlError } from "../util/errors.js";
import { hinted } from "../util/hints.js";
import { raiseLimit } from "../util/limits.js";
import { joinBytes } from "../util/utf8.js";
import type { Address } from "./portable.js";
import { endOf, type Part, type SplitOptions } from "./split.js";
import type { Task } from "./task.js";

/** Gives each part its source: the address if a worker can seek there, else the bytes, which saves reading all before them again. */
export function sourceFinder(
  cursor: RecordCursor,
  address: Address | null,
  { from, bytes = 0, http }: SplitOptions,
): (part: Part) => Task["source"] {
  const { pump } = cursor;
  const queue = new ChunkQueue(from ? offsetOf(from) : 0);
  /** Those of which the queue holds some, or has last given some out. */
  const documents: Omit<Excerpt, "bytes">[] = [];
  const canSeek = () => address !== null && !pump.place && !http?.dispatcher && pump.input.canSeek;
  const onChunk = (chunk: Uint8Array) => {
    if (!canSeek()) queue.add(chunk);
    if (queue.length > bytes + 2 * pump.settings.limits.recordBytes) {
      throw new XmlError(
        "ERR_XML_LIMIT",
        hinted`Too much input passes without a record for a part to be held; unpack it to a file first, or ${raiseLimit("recordBytes")}`,
      );
    }
  };
  pump.listen({ onChunk, onDeclaration() {}, onDocument: (name, place) => documents.push({ name, place }) });
  return (part) => {
    if (canSeek()) return address as Address;
    const end = endOf(part);
    if (!pump.place) return joinBytes(queue.take(end));
    const own = documents.filter(({ place }) => place.offset < end);
    documents.splice(0, own.length - 1);
    return own.map((document, index) => ({
      ...document,
      bytes: joinBytes(queue.take(own[index + 1]?.place.offset ?? end)),
    }));
  };
}
