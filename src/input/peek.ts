import { joinBytes, NO_BYTES } from "../util/utf8.js";

export type Chunks = AsyncIterable<Uint8Array>;

/** The first bytes, as many as `isEnough` asks for, and the chunks with those still in them. */
export async function peek(chunks: Chunks, isEnough: (head: Uint8Array) => boolean): Promise<[Uint8Array, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = NO_BYTES;
  let next: Promise<IteratorResult<Uint8Array>> | null = null;
  while (!next && !isEnough(head)) {
    head = joinBytes([head]);
    const asked = iterator.next();
    // An end or an error is met again after the head, which may hold records.
    const result = await asked.catch(() => null);
    if (!result || result.done) next = asked;
    else head = head.length > 0 ? joinBytes([head, result.value]) : result.value;
  }
  async function* again(): AsyncGenerator<Uint8Array> {
    yield head;
    for (let result = await (next ?? iterator.next()); !result.done; result = await iterator.next()) yield result.value;
  }
  return [head, again()];
}
