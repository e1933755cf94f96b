// node.ts by the web's standard means. The browser build has this file in its place.

import { badOption, messageOf, XmlError } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import type { CodecContext } from "./codecs/context.js";
import { transformed } from "./codecs/transformed.js";
import { openResponse, shownUrl } from "./flowing.js";
import type * as InNode from "./node.js";
import type { Chunks } from "./peek.js";
import { badSource } from "./source.js";

function noFiles(): never {
  throw badSource("A browser has no paths; pass a File, or a whole URL such as new URL(path, location.href)");
}

const lacking = (what: string) => (): never => {
  throw badSource(`The browser build cannot unpack ${what}`);
};

const gunzip = (input: Chunks, context: CodecContext): Chunks =>
  transformed("gzip", input, context, (stream) =>
    stream.pipeThrough(new DecompressionStream("gzip") as ReadableWritablePair<Uint8Array, Uint8Array>),
  );

export const openFile: typeof InNode.openFile = noFiles;
export const readFileSync: typeof InNode.readFileSync = noFiles;
export const readSmallFile: typeof InNode.readSmallFile = noFiles;
export const loadListing: typeof InNode.loadListing = noFiles;
export const zipEntries: typeof InNode.zipEntries = lacking("zip");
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
