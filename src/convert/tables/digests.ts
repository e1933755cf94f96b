// A database knows a document by the hash of its bytes, so that it is never loaded twice.

import { createHash, type Hash } from "node:crypto";
import { STREAM_RULES } from "../../api/stream.js";
import type { StreamOptions } from "../../api/stream-options.js";
import { validateOptions } from "../../engine/options/settings.js";
import type { InputListener } from "../../engine/pump/pump.js";
import { Documents, hasDocuments } from "../../input/documents.js";
import { Input } from "../../input/input.js";
import { type DocumentPosition, nameOf, originOf, type Source } from "../../input/source.js";
import type { LoadedDocument } from "./store.js";

export interface Digested extends LoadedDocument {
  readonly key: string;
}

/** The same in each reading of one source. */
export const keyOf = ({ file, entry }: DocumentPosition): string => `${file}/${entry}`;

/** Hashes each document of a reading that sees all of the source. */
export class Digests implements InputListener {
  private readonly documents: Digested[] = [];
  private current: { hash: Hash; source: string | null; key: string } | null = null;
  private readonly sourceName: string | null;

  constructor(source: Source) {
    this.sourceName = nameOf(originOf(source));
  }

  onDocument(source: string | null, position: DocumentPosition | null): void {
    this.finish();
    this.current = { hash: createHash("sha256"), source, key: position ? keyOf(position) : "" };
  }

  onChunk(chunk: Uint8Array): void {
    if (!this.current) this.onDocument(this.sourceName, null);
    this.current?.hash.update(chunk);
  }

  finish(): Digested[] {
    const { current } = this;
    if (current) this.documents.push({ digest: current.hash.digest("hex"), source: current.source, key: current.key });
    this.current = null;
    return this.documents;
  }
}

/** Reads the source only for this. */
export async function digestsOf(source: Source, options: StreamOptions): Promise<Digested[]> {
  const origin = originOf(source);
  const settings = validateOptions({ ...options, onWarning: undefined, onProgress: undefined }, STREAM_RULES);
  const digests = new Digests(source);
  const all = hasDocuments(origin, settings) ? new Documents(origin, settings) : new Input(origin, settings);
  try {
    for await (const document of all instanceof Input ? [{ input: all }] : all.all()) {
      if ("position" in document && settings.skips?.(document.position)) continue;
      if ("position" in document) digests.onDocument(document.name, document.position);
      for await (const chunk of document.input.chunks()) {
        settings.signal?.throwIfAborted();
        digests.onChunk(chunk);
      }
    }
  } finally {
    await all.close();
  }
  return digests.finish();
}
