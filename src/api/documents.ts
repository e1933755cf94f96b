import type { Options } from "../engine/options/options.js";
import { validateOptions } from "../engine/options/settings.js";
import { Documents, hasDocuments } from "../input/documents.js";
import { nameOf, OpenDocument, originOf, type Source } from "../input/source.js";

export interface NamedSource {
  readonly name: string | null;
  /** It can be read once, until the next is asked for. */
  readonly source: Source;
}

/** The source's documents one by one, for a caller who goes on after a bad one. Progress and limits count over all. */
export async function* documentsOf(source: Source, options?: Options): AsyncGenerator<NamedSource, void, undefined> {
  const origin = originOf(source);
  const settings = validateOptions(options);
  if (!hasDocuments(origin, settings)) return yield { name: nameOf(origin), source };
  const documents = new Documents(origin, settings);
  try {
    for await (const document of documents.all()) {
      settings.signal?.throwIfAborted();
      yield { name: document.name, source: new OpenDocument(document) as unknown as Source };
    }
  } finally {
    await documents.close();
  }
}
