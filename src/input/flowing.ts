// Sources that the caller has opened. The caller's stream is released, and never closed.

import { XmlError } from "../util/errors.js";
import { blobChunks } from "../util/runtime/blobs.js";
import type { Raw, Resources } from "./raw.js";
import { badSource, isBlob, isResponse, isWebStream } from "./source.js";
import { httpStamp } from "./stamps.js";

/** The part of a Node stream that is used here. */
interface NodeStream {
  read(): unknown;
  on(event: string, listener: (error?: unknown) => void): unknown;
  off(event: string, listener: (error?: unknown) => void): unknown;
  readonly readableEnded: boolean;
  readonly destroyed: boolean;
  readonly errored?: unknown;
}

const isNodeStream = (source: object): source is NodeStream =>
  "read" in source && "on" in source && "readableEnded" in source;

/**
 * A stream may fail before its first chunk is asked for. It keeps the error, but with no listener it would throw it.
 */
export function holdErrors(source: object, resources: Resources): void {
  if (!isNodeStream(source)) return;
  const ignore = () => {};
  source.on("error", ignore);
  resources.add(() => source.off("error", ignore));
}

/** Avoids the stream's own iterator, which either destroys the stream or, once it is waiting, takes one more chunk. */
export function nodeChunks(stream: NodeStream, resources: Resources): AsyncGenerator<unknown> {
  let failure = stream.errored;
  let wake = () => {};
  const onChange = () => wake();
  const onError = (error: unknown) => {
    failure = error;
    wake();
  };
  const listeners = Object.entries({ readable: onChange, end: onChange, close: onChange, error: onError });
  for (const [event, listener] of listeners) stream.on(event, listener);
  resources.add(() => {
    for (const [event, listener] of listeners) stream.off(event, listener);
  });

  return (async function* () {
    while (!resources.isClosed) {
      const chunk = stream.read();
      if (chunk !== null) yield chunk;
      else if (failure) throw failure;
      else if (stream.readableEnded) return;
      else if (stream.destroyed) throw stream.errored ?? badSource("The stream was closed before its end");
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  })();
}

export function webChunks(
  stream: ReadableStream<unknown>,
  resources: Resources,
  isOurs: boolean,
): AsyncGenerator<unknown> {
  if (stream.locked) throw badSource("The stream is already being read");
  const reader = stream.getReader();
  resources.add(() => (isOurs ? reader.cancel() : reader.releaseLock()));
  return (async function* () {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  })();
}

/** Stops the iterator as `for await` would, unless it is busy: then it is told, but not waited for. */
export function iteratorChunks(
  iterator: AsyncIterator<unknown> | Iterator<unknown>,
  resources: Resources,
): AsyncGenerator<unknown> {
  let state: "idle" | "busy" | "done" = "idle";
  resources.add(() => {
    const stopped = state === "done" ? null : Promise.resolve(iterator.return?.());
    return state === "busy" ? void stopped?.catch(() => {}) : stopped;
  });
  return (async function* () {
    while (!resources.isClosed) {
      state = "busy";
      const { done, value } = await iterator.next();
      state = done ? "done" : "idle";
      if (done) return;
      yield value;
    }
  })();
}

/** The URL without credentials or query, which may be secret. */
export const shownUrl = (url: URL): string => url.origin + url.pathname;

export function badStatus(url: URL | null, status: number, text = ""): XmlError {
  const words = text.replace(/[^ -~]/g, "").slice(0, 60);
  return new XmlError(
    "ERR_XML_HTTP",
    `The server answered ${status}${words && ` ${words}`}${url ? ` for ${shownUrl(url)}` : ""}`,
    { status },
  );
}

/** Successful statuses that do not bring the file: it is being prepared, there is no content, or only a delta. */
const NOT_THE_FILE = [202, 204, 205, 226];

export const bringsFile = (status: number): boolean => status >= 200 && status < 300 && !NOT_THE_FILE.includes(status);

/** `asked` is the URL, when it was we who fetched it. */
export function openResponse(response: Response, resources: Resources, asked: URL | null): Raw {
  const { body, headers, status } = response;
  const isOurs = asked !== null;
  if (response.bodyUsed) throw badSource("The response's body has already been read");
  const chunks = body ? webChunks(body, resources, isOurs) : [];
  const url = response.url ? new URL(response.url) : null;
  if (!bringsFile(status)) throw badStatus(url, status, response.statusText);
  const length = headers.has("content-length") ? Number(headers.get("content-length")) : null;
  const addresses = [asked ?? url, url].map((address) => (address ? shownUrl(address) : ""));
  return {
    chunks,
    // fetch undoes a content encoding, and then the length is not of what we get.
    size: headers.has("content-encoding") ? null : length,
    stamp: httpStamp(addresses, (name) => headers.get(name), length),
    contentType: headers.get("content-type") ?? "",
  };
}

export function openFlowing(source: object, resources: Resources): Raw {
  if (isResponse(source)) return openResponse(source, resources, null);
  if (isBlob(source) && !source.stream) return { chunks: blobChunks(source), size: source.size };
  if (isBlob(source)) return { chunks: webChunks(source.stream(), resources, true), size: source.size };
  if (isWebStream(source)) return { chunks: webChunks(source, resources, false), size: null };
  if (isNodeStream(source)) return { chunks: nodeChunks(source, resources), size: null };
  return { chunks: iteratorChunks((source as AsyncIterable<unknown>)[Symbol.asyncIterator](), resources), size: null };
}
