import { XmlError } from "../util/errors.js";
import { hinted } from "../util/hints.js";
import { badStatus, nodeChunks, shownUrl } from "./flowing.js";
import { HttpClient } from "./http-client.js";
import type { HttpOptions } from "./http-options.js";
import type { Answer } from "./http-transport.js";
import { otherFile } from "./identity.js";
import type { Chunks } from "./peek.js";
import type { Raw, Resources } from "./raw.js";
import { codingsOf, hasChanged, httpStamp, isStrong, type Stamp } from "./stamps.js";

const PARTIAL = 206;
const PAST_THE_END = 416;

/** Only a strong ETag promises the same bytes. A date is too coarse, and a weak tag promises only the same meaning. */
function strongTag(answer: Answer): string | null {
  const tag = answer.header("etag");
  return isStrong(tag) ? tag : null;
}

const numberIn = (text: string | null | undefined): number | null => (text && /^\d+$/.test(text) ? Number(text) : null);
const encodingOf = (answer: Answer): string => codingsOf(answer.header("content-encoding")).join();

/** Where the answer's body begins and ends in the file, and the file's size. */
function extentOf({ status, header, url }: Answer): { start: number; end: number | null; size: number | null } {
  if (status !== PARTIAL && status !== PAST_THE_END) {
    const size = numberIn(header("content-length"));
    return { start: 0, end: size, size };
  }
  const [, first, last, size] = /^bytes[ =](?:(\d+)-(\d+)|\*)\/(\d+|\*)$/i.exec(header("content-range") ?? "") ?? [];
  if (status === PARTIAL && !first) throw badStatus(url, status, "with no range that can be read");
  return { start: Number(first), end: Number(last) + 1, size: numberIn(size) };
}

const stampOf = (asked: URL, answer: Answer): Stamp =>
  httpStamp([shownUrl(asked), shownUrl(answer.url)], answer.header, extentOf(answer).size);

function isSameFile(first: Answer, next: Answer): boolean {
  const [a, b] = [extentOf(first).size, extentOf(next).size];
  if (a !== null && b !== null && a !== b) return false;
  if (next.status === PAST_THE_END) return !next.header("etag") || strongTag(next) === strongTag(first);
  // A 206 may leave out the headers that describe the file. Or the server compresses all but ranges, and keeps the tag.
  const isTerse = (a !== null && a === b) || (first.header("content-type") !== null && !next.header("content-type"));
  const omitsEncoding = next.status === PARTIAL && !encodingOf(next) && isTerse;
  return (
    strongTag(next) === strongTag(first) &&
    (omitsEncoding || encodingOf(next) === encodingOf(first)) &&
    !hasChanged(stampOf(first.url, first), stampOf(first.url, next))
  );
}

const cannotResume = (cut: XmlError, why: string): XmlError =>
  new XmlError(cut.code, hinted`${cut}. It cannot be resumed: ${why}`, { cause: cut.cause, status: cut.status });

const brokenOff = (message: string): Error => Object.assign(new Error(message), { code: "UND_ERR_SOCKET" });

/** Only the connection's end shows where such a body ends. */
const isUnframed = ({ header }: Answer): boolean => !header("content-length") && !header("transfer-encoding");

const rangeFrom = (offset: number, tag: string | null) => ({
  range: `bytes=${offset}-`,
  ...(tag && { "if-range": tag }),
});

/** Yields the body. If it stops short, the rest is requested again, as long as the file is provably the same. */
async function* resumingBody(
  client: HttpClient,
  first: Answer,
  current: Answer,
  start: number,
  resources: Resources,
): AsyncGenerator<Uint8Array> {
  const tag = strongTag(first);
  let { size } = extentOf(first);
  let received = start;
  for (let answer = current; ; ) {
    const before = received;
    let cut: XmlError;
    let isWholeRange = false;
    try {
      const extent = extentOf(answer);
      size ??= extent.size;
      if (answer.status === PAST_THE_END) {
        answer.body.destroy();
        if (size === null || size === received) return;
        throw badStatus(answer.url, answer.status, answer.statusText);
      }
      let at = extent.start;
      if (at > received) throw badStatus(answer.url, answer.status, "with a range that was not asked for");
      for await (const chunk of nodeChunks(answer.body, resources) as Chunks) {
        // A server that ignores Range, or begins earlier, sends again what we have.
        const fresh = chunk.subarray(Math.min(received - at, chunk.length));
        at += chunk.length;
        if (fresh.length === 0) continue;
        received = at;
        client.madeProgress();
        yield fresh;
      }
      if (size !== null && received >= size) return;
      if (isUnframed(answer) && answer.wasReset()) throw brokenOff("The connection was reset");
      if (size === null && answer.status !== PARTIAL && at >= received) return;
      isWholeRange = answer.status === PARTIAL && at === extent.end && received > before;
      throw brokenOff("The body ended early");
    } catch (error) {
      cut = client.explain(error);
    }
    if (!tag && received > 0)
      throw cannotResume(cut, "the server gives no strong ETag to show that the file is still the same");
    // A server may send less than was asked for, and that is no failure.
    if (!isWholeRange) await client.pauseOrThrow(cut);
    answer = await client.get(received > 0 ? rangeFrom(received, tag) : {});
    if (!isSameFile(first, answer)) throw cannotResume(cut, "the file has changed on the server");
  }
}

/** With `maySeek` it asks for no content encoding, in which offsets would mean nothing. */
export async function openUrl(url: URL, options: HttpOptions, resources: Resources, maySeek: boolean): Promise<Raw> {
  const headers = maySeek ? { "accept-encoding": "identity", ...options.headers } : options.headers;
  const client = new HttpClient(url, { ...options, headers }, resources);
  const answer = await client.get({});

  async function seek(offset: number): Promise<Chunks> {
    answer.body.destroy();
    const rest = await client.get(rangeFrom(offset, strongTag(answer)));
    if (!isSameFile(answer, rest)) throw otherFile("it changed on the server while it was being opened");
    return resumingBody(client, answer, rest, offset, resources);
  }
  async function stampIn(encoding: string): Promise<Stamp> {
    const encoded = await client.get({ "accept-encoding": encoding });
    encoded.body.destroy();
    return stampOf(url, encoded);
  }
  return {
    chunks: resumingBody(client, answer, answer, 0, resources),
    size: extentOf(answer).size,
    stamp: stampOf(url, answer),
    stampIn,
    seek,
    takesRanges: answer.header("accept-ranges")?.toLowerCase() === "bytes",
    contentType: answer.header("content-type") ?? "",
    contentEncoding: encodingOf(answer) || null,
  };
}
