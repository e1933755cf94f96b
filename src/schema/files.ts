// The files of one schema, and which further ones each may open.

import { parseSync } from "../api/parse.js";
import { validateOptions } from "../engine/options/settings.js";
import type { HttpOptions } from "../input/http-options.js";
import { Input } from "../input/input.js";
import { nameOf, type Origin, originOf, type Source } from "../input/source.js";
import type { Node } from "../tree/node.js";
import { hintedMessageOf, quotedName, withPosition, XmlError, type XmlErrorDetails } from "../util/errors.js";
import { hashOfJson } from "../util/hash.js";
import { hinted, type Reason } from "../util/hints.js";
import { MIB } from "../util/limits.js";
import { after, BEGINNING } from "../util/position.js";
import { decodeValid, joinBytes } from "../util/utf8.js";
import { besideFile, identityOf } from "./locations.js";

/**
 * Finds a file that a schema includes or imports. Return its source, or nothing to use the default lookup.
 *
 * @param location The location as the schema writes it, or null if it gives none.
 * @param namespace The namespace of an XSD import, or the public ID of a DTD's entity.
 */
export type Locate = (
  location: string | null,
  namespace: string | null,
) => Source | null | undefined | PromiseLike<Source | null | undefined>;

/** The options of `loadSchema`. */
export interface LoadOptions {
  /** Finds the files that the schema names. By default a local schema opens local files, and a URL its own origin. */
  locate?: Locate | undefined;
  /** How to fetch a schema from a URL. */
  http?: HttpOptions | undefined;
  /** Aborts the loading. */
  signal?: AbortSignal | undefined;
}

export interface SchemaFile {
  /** Its path or URL. */
  readonly name: string | null;
  readonly text: string;
}

/** A file, or why there is none. */
export type Found = SchemaFile | { readonly failure: Reason };

/** Where a compiler gets files from. The same file is always the same object. */
export interface Files {
  readonly roots: readonly SchemaFile[];
  open(from: SchemaFile, location: string | null, namespace: string | null): Promise<Found>;
}

/** All that a compiler has asked for, as JSON, so that another thread or machine can compile it again. */
export interface SavedFiles {
  readonly roots: readonly number[];
  readonly files: readonly SchemaFile[];
  /** For each request to open a file, the file's index or a failure. */
  readonly answers: Readonly<Record<string, number | Reason>>;
}

const MAX_FILES = 2000;
const MAX_BYTES = 64 * MIB;

export const badSchema = (reason: Reason, position: XmlErrorDetails = {}): XmlError =>
  new XmlError("ERR_XML_SCHEMA", reason, { ...position, isOneOfMany: true });

const tooManyBytes = (): XmlError => badSchema(`The schema's files have more than ${MAX_BYTES} bytes`);

const MAX_EXPANDED_CHARACTERS = 64 * MIB;

/** Limits a schema's total text. A file that is included into several namespaces is read, and counts, each time. */
export function checkExpandedSize(characters: number): void {
  if (characters > MAX_EXPANDED_CHARACTERS)
    throw badSchema(`With its includes written out, the schema has more than ${MAX_EXPANDED_CHARACTERS} characters`);
}

/** The position of an element in a schema's file. */
export const positionIn = (file: SchemaFile, node: Node): XmlErrorDetails => ({ ...node.position, source: file.name });

const peeked = new WeakMap<SchemaFile, Node>();

/** The same as `treeOf`, whose next call then has nothing to parse. */
export function peekAtTree(file: SchemaFile): Node {
  const tree = treeOf(file);
  peeked.set(file, tree);
  return tree;
}

/** The root of a file that is XML, with all its whitespace. */
export function treeOf(file: SchemaFile): Node {
  const { name, text } = file;
  const tree = peeked.get(file);
  // A schema keeps its files, and should not keep their trees.
  peeked.delete(file);
  if (tree) return tree;
  try {
    return parseSync({ xml: text }, { whitespace: "preserve", strictNamespaces: true, limits: { depth: 500 } });
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw badSchema(error, { ...withPosition(error, { source: name }), cause: error });
  }
}

const questionOf = (...parts: (number | string | null)[]): string => JSON.stringify(parts);

const foundBy = (answer: number | Reason, files: readonly SchemaFile[]): Found =>
  typeof answer === "number" ? files[answer] : { failure: answer };

export class FileReader implements Files {
  readonly roots: SchemaFile[] = [];
  private readonly options: LoadOptions;
  private readonly files: SchemaFile[] = [];
  private readonly origins: Origin[] = [];
  private readonly known = new Map<string, SchemaFile>();
  private readonly answers = new Map<string, number | Reason>();
  /** The origins to which the caller's HTTP headers may be sent. */
  private readonly servers = new Set<string>();
  private bytes = 0;

  constructor(options: LoadOptions) {
    this.options = options;
  }

  async addRoot(source: Source): Promise<void> {
    const origin = originOf(source);
    if (origin.kind === "url") this.servers.add(origin.url.origin);
    this.roots.push(await this.read(origin));
  }

  async open(from: SchemaFile, location: string | null, namespace: string | null): Promise<Found> {
    const index = this.files.indexOf(from);
    const question = questionOf(index, location, namespace);
    let answer = this.answers.get(question);
    if (answer === undefined) {
      const found = await this.find(this.origins[index], location, namespace);
      answer = "failure" in found ? found.failure : this.files.indexOf(found);
      this.answers.set(question, answer);
    }
    return foundBy(answer, this.files);
  }

  private async find(from: Origin, location: string | null, namespace: string | null): Promise<Found> {
    const given = await this.options.locate?.(location, namespace);
    const origin = given ? originOf(given) : besideFile(from, location);
    if ("failure" in origin) return origin;
    try {
      return await this.read(origin);
    } catch (error) {
      this.options.signal?.throwIfAborted();
      if (error instanceof XmlError && error.code === "ERR_XML_SCHEMA") throw error;
      const isAbsent = (error as XmlError).status === 404 || /^(ENOENT|ENOTDIR)/.test(codeOf(error));
      if (isAbsent) return { failure: `${quotedName(nameOf(origin) ?? "")} does not exist` };
      throw badSchema(hinted`A file of the schema cannot be read: ${hintedMessageOf(error)}`, { cause: error });
    }
  }

  private async read(origin: Origin): Promise<SchemaFile> {
    const identity = identityOf(origin);
    const known = identity === null ? null : this.known.get(identity);
    if (known) return known;
    const bytes = await this.bytesOf(origin);
    const { text, isBroken } = decodeValid(bytes);
    const name = nameOf(origin);
    if (isBroken)
      throw badSchema("Some bytes do not fit the file's encoding", { ...after(BEGINNING, text), source: name });
    const same = this.known.get(identity ?? text);
    if (same) return same;
    const file = { name, text };
    this.bytes += bytes.length;
    if (this.bytes > MAX_BYTES) throw tooManyBytes();
    if (this.files.push(file) > MAX_FILES) throw badSchema(`The schema has more than ${MAX_FILES} files`);
    this.origins.push(origin);
    this.known.set(identity ?? text, file);
    return file;
  }

  private async bytesOf(origin: Origin): Promise<Uint8Array> {
    const { signal } = this.options;
    const isElsewhere = origin.kind === "url" && !this.servers.has(origin.url.origin);
    const http = isElsewhere ? { ...this.options.http, headers: {} } : this.options.http;
    const input = new Input(origin, validateOptions({ http, signal }));
    const chunks: Uint8Array[] = [];
    let length = 0;
    try {
      for await (const chunk of input.chunks()) {
        length += chunk.length;
        if (length > MAX_BYTES) throw tooManyBytes();
        chunks.push(new Uint8Array(chunk));
      }
    } finally {
      await input.close();
    }
    return joinBytes(chunks);
  }

  get saved(): SavedFiles {
    const { files, roots, answers } = this;
    return { roots: roots.map((root) => files.indexOf(root)), files, answers: Object.fromEntries(answers) };
  }
}

function codeOf(error: unknown): string {
  const { code, cause } = error as { code?: string; cause?: unknown };
  return cause ? codeOf(cause) : String(code);
}

export function replayed({ roots, files, answers }: SavedFiles): Files {
  return {
    roots: roots.map((index) => files[index]),
    open: async (from, location, namespace) =>
      foundBy(answers[questionOf(files.indexOf(from), location, namespace)], files),
  };
}

/** Hashes a schema's files. The hash does not depend on where they are stored. */
export const hashOfFiles = ({ files }: SavedFiles): string => hashOfJson(files.map(({ text }) => text));
