import { XmlError } from "../errors.js";
import { hashOfJson } from "../hash.js";
import { badStatus, nodeChunks, shownUrl } from "./flowing.js";
import { type Answer, HttpClient } from "./http-client.js";
import type { HttpOptions } from "./http-options.js";
import { otherFile } from "./identity.js";
import type { Chunks } from "./peek.js";
import type { Raw, Resources } from "./raw.js";

/** Only a strong ETag promises the same bytes. A date is too coarse, and a weak tag promises only the same meaning. */
function strongTag(answer: Answer): string | null {
  const tag = answer.header("etag");
  return tag?.startsWith('"') ? tag : null;
}

/** Where the answer's body begins in the file, and the file's size. */
function extentOf(answer: Answer): { start: number; size: number | null } {
  const range = answer.status === 206 ? /^bytes (\d+)-\d+\/(\d+|\*)$/.exec(answer.header("content-range") ?? "") : null;
  if (answer.status === 206 && !range) throw badStatus(null, 206, "with no range that can be read");
  const size = range ? range[2] : answer.header("content-length");
  return { start: Number(range?.[1] ?? 0), size: size === null || size === "*" ? null : Number(size) };
}

function isSameFile(first: Answer, next: Answer): boolean {
  const [a, b] = [extentOf(first).size, extentOf(next).size];
  const hasSameSize = a === null || b === null || a === b;
  return (
    hasSameSize &&
    strongTag(next) === strongTag(first) &&
    next.header("content-encoding") === first.header("content-encoding")
  );
}

const cannotResume = (cut: XmlError, why: string): XmlError =>
  new XmlError(cut.code, `${cut.reason}. It cannot be resumed: ${why}`, { cause: cut.cause });

const rangeFrom = (offset: number, tag: string | null) => ({
  range: `bytes=${offset}-`,
  ...(tag && { "if-range": tag }),
});

/** The body, asked for again from where it broke off for as long as it is provably the same file. */
async function* resumingBody(
  client: HttpClient,
  first: Answer,
  start: number,
  resources: Resources,
): AsyncGenerator<Uint8Array> {
  const tag = strongTag(first);
  let received = start;
  for (let answer = first; ; ) {
    let cut: XmlError;
    try {
      let { start: at, size } = extentOf(answer);
      if (at > received) throw badStatus(null, answer.status, "with a range that was not asked for");
      for await (const chunk of nodeChunks(answer.body, resources) as Chunks) {
        // A server that ignores Range sends again what we have.
        const fresh = chunk.subarray(Math.min(received - at, chunk.length));
        at += chunk.length;
        if (fresh.length === 0) continue;
        received = at;
        client.madeProgress();
        yield fresh;
      }
      if (size === null || received >= size) return;
      throw Object.assign(new Error("The body ended early"), { code: "UND_ERR_SOCKET" });
    } catch (error) {
      cut = client.explain(error);
    }
    if (!tag && received > 0)
      throw cannotResume(cut, "the server gives no strong ETag to show that the file is still the same");
    await client.pauseOrThrow(cut);
    answer = await client.get(received > 0 ? rangeFrom(received, tag) : {});
    if (!isSameFile(first, answer)) throw cannotResume(cut, "the file has changed on the server");
  }
}

/** With `maySeek` it asks for no content encoding, in which offsets would mean nothing. */
export async function openUrl(url: URL, options: HttpOptions, resources: Resources, maySeek: boolean): Promise<Raw> {
  const headers = maySeek ? { "accept-encoding": "identity", ...options.headers } : options.headers;
  const client = new HttpClient(url, { ...options, headers }, resources);
  const answer = await client.get({});
  const tag = strongTag(answer);
  const contentEncoding = answer.header("content-encoding");

  async function seek(offset: number): Promise<Chunks> {
    answer.body.destroy();
    const rest = await client.get(rangeFrom(offset, tag));
    if (!isSameFile(answer, rest)) throw otherFile("it changed on the server while it was being opened");
    return resumingBody(client, rest, offset, resources);
  }
  return {
    chunks: resumingBody(client, answer, 0, resources),
    size: extentOf(answer).size,
    stamp: tag ? { place: hashOfJson([shownUrl(url), contentEncoding]), version: tag } : null,
    seek,
    takesRanges: answer.header("accept-ranges") === "bytes",
    contentType: answer.header("content-type") ?? "",
    contentEncoding,
  };
}
