// The browser build's replacement for node.ts, using web APIs only.

import { badOption, messageOf, XmlError } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import type { CodecContext } from "./codecs/context.js";
import { cutArchive } from "./compression.js";
import { openResponse, shownUrl, webChunks } from "./flowing.js";
import type * as InNode from "./node.js";
import type { Chunks } from "./peek.js";
import { badSource } from "./source.js";

function noFiles(): never {
  throw badSource("A browser has no paths; pass a File, or a whole URL such as new URL(path, location.href)");
}

const lacking = (what: string) => (): never => {
  throw badSource(`The browser build cannot unpack ${what}`);
};

async function* gunzip(input: Chunks, { resources }: CodecContext): AsyncGenerator<Uint8Array> {
  const iterator = input[Symbol.asyncIterator]();
  let hasEnded = false;
  const pull = async (controller: ReadableStreamDefaultController) => {
    const { done, value } = await iterator.next();
    hasEnded = done === true;
    if (done) controller.close();
    else controller.enqueue(new Uint8Array(value));
  };
  try {
    const output = new ReadableStream({ pull }, { highWaterMark: 0 }).pipeThrough(new DecompressionStream("gzip"));
    yield* webChunks(output, resources, false) as Chunks;
  } catch (error) {
    // Browsers do not say whether data is truncated, so an error after the end of the input is taken for that.
    throw hasEnded && !/crc/i.test(messageOf(error)) ? cutArchive("gzip", error) : error;
  }
}

export const openFile: typeof InNode.openFile = noFiles;
export const readFileSync: typeof InNode.readFileSync = noFiles;
export const readSmallFile: typeof InNode.readSmallFile = noFiles;
export const loadListing: typeof InNode.loadListing = noFiles;
export const zipEntries: typeof InNode.zipEntries = lacking("zip");
export const loadGlob: typeof InNode.loadGlob = lacking("tar");
export const crc32: typeof InNode.crc32 = lacking("tar");
export const gunzipSync: typeof InNode.gunzipSync = lacking("gzip without waiting; use parse");

export const inflateRaw: typeof InNode.inflateRaw = lacking("deflate");

export const CODECS: typeof InNode.CODECS = {
  gzip: gunzip,
  bzip2: lacking("bzip2"),
  xz: lacking("xz"),
  zstd: lacking("zstd"),
  zip: lacking("zip"),
  br: lacking("brotli"),
  deflate: lacking("deflate"),
};

export const openUrl: typeof InNode.openUrl = async (url, { headers, ...rest }, resources) => {
  const [other] = Object.entries(rest).find(([, value]) => value !== undefined) ?? [];
  if (other)
    throw badOption(
      hinted`A browser's fetch has no ${option(`http.${other}`)}; for a time limit, use ${option("signal")}`,
    );
  const aborter = new AbortController();
  resources.add(() => aborter.abort());
  const response = await fetch(url, { headers, signal: aborter.signal }).catch((cause) => {
    throw new XmlError("ERR_XML_HTTP", `Reading ${shownUrl(url)} failed: ${messageOf(cause).replace(url.href, "")}`, {
      cause,
    });
  });
  return openResponse(response, resources, url);
};
