import { XmlError } from "../errors.js";
import { badStatus, nodeChunks } from "./flowing.js";
import { type Answer, HttpClient } from "./http-client.js";
import type { HttpOptions } from "./http-options.js";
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

/** The body, asked for again from where it broke off for as long as it is provably the same file. */
async function* resumingBody(client: HttpClient, first: Answer, resources: Resources): AsyncGenerator<Uint8Array> {
  const tag = strongTag(first);
  let received = 0;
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
    answer = await client.get(tag && received > 0 ? { range: `bytes=${received}-`, "if-range": tag } : {});
    if (!isSameFile(first, answer)) throw cannotResume(cut, "the file has changed on the server");
  }
}

export async function openUrl(url: URL, options: HttpOptions, resources: Resources): Promise<Raw> {
  const client = new HttpClient(url, options, resources);
  const answer = await client.get({});
  return {
    chunks: resumingBody(client, answer, resources),
    size: extentOf(answer).size,
    contentType: answer.header("content-type") ?? "",
    contentEncoding: answer.header("content-encoding"),
  };
}
