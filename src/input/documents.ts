// The documents of `{ files }`, and of an archive, one after another.

import { isError } from "../util/runtime/realms.js";
import { formatOf } from "./compression.js";
import { badChoice, bareName, type Entry } from "./entry.js";
import { isGlob } from "./file-names.js";
import { otherFile } from "./identity.js";
import { Input, type InputSettings } from "./input.js";
import { Ledger } from "./ledger.js";
import { crc32, loadListing, readSmallFile } from "./node.js";
import { badSource, type DocumentPosition, type Group, nameOf, type Origin } from "./source.js";
import { isTar } from "./tar-signature.js";

export interface Document {
  readonly name: string | null;
  readonly position: DocumentPosition;
  readonly input: Input;
  /** Whether `chunksSync` can read it, which saves a small document most of its cost. */
  readonly isAtHand: boolean;
}

export const BEFORE_DOCUMENTS: DocumentPosition = { file: -1, entry: 0, hash: 0, offset: 0, unpacked: 0 };

/** Milliseconds for which small files may be read without a turn of the event loop. */
const LONGEST_TURN = 50;

export const hasDocuments = (origin: Origin, { entry }: InputSettings): boolean =>
  origin.kind === "files" ||
  origin.kind === "excerpts" ||
  (origin.kind !== "document" && entry !== null && isGlob(entry));

export const orderOf = (a: DocumentPosition, b: Pick<DocumentPosition, "file" | "entry">): number =>
  a.file - b.file || a.entry - b.entry;

const isPlain = (bytes: Uint8Array): boolean => !formatOf(bytes) && !isTar(bytes);
const otherDocuments = () => otherFile("a document up to the checkpoint has been added, removed or changed");

/** One of `files`, or the only source. */
interface Member {
  readonly name: string | null;
  /** The name that checkpoints know it by. */
  readonly key: string;
  readonly origin: Origin;
  /** A path that is known to be of an ordinary file. */
  readonly path: string | null;
}

function* membersOf(groups: readonly Group[]): Generator<Member> {
  for (const { prefix, names, location } of groups) {
    for (const key of names) {
      const name = prefix + key;
      yield { name, key, origin: location ?? { kind: "path", path: name }, path: location ? null : name };
    }
  }
}

export class Documents {
  private readonly origin: Origin;
  private readonly settings: InputSettings;
  private readonly ofMembers: InputSettings;
  private readonly ofEntries: InputSettings;
  private readonly start: DocumentPosition;
  /** The documents named by checkpoints that reading has not reached yet. */
  private awaited: readonly DocumentPosition[];
  private readonly ledger: Ledger;
  /** Made at once, since a stream may fail before it is read. */
  private readonly only: Input | null;
  private member: Input | null = null;
  private current: Input | null = null;
  private isClosed = false;

  private file = -1;
  private offset = 0;

  /** Begins with the document at `start`. Throws if the documents differ from those that led to `positions`. */
  constructor(
    origin: Origin,
    settings: InputSettings,
    start = BEFORE_DOCUMENTS,
    positions: readonly DocumentPosition[] = [],
  ) {
    const { onProgress } = settings;
    this.origin = origin;
    this.settings = settings;
    const ledger = (origin.kind === "files" && origin.some?.ledger) || new Ledger();
    this.ledger = ledger;
    this.start = start.file < 0 ? { ...start, unpacked: ledger.unpacked } : start;
    this.awaited = positions.filter((position) => position.file >= 0);
    this.ofEntries = { ...settings, entry: null, onProgress: null };
    this.ofMembers = {
      ...settings,
      onProgress:
        onProgress &&
        (({ bytesRead }) => onProgress({ bytesRead: ledger.bytesRead + bytesRead, totalBytes: ledger.totalBytes })),
    };
    this.only = origin.kind === "files" || origin.kind === "excerpts" ? null : new Input(origin, settings, this.ledger);
  }

  /** A file that cannot be opened becomes a document that fails when read, so that the caller can go on to the next. */
  async *all(): AsyncGenerator<Document> {
    const { origin, settings, start } = this;
    if (origin.kind === "excerpts") return yield* this.excerpts(origin);
    let pausedAt = Date.now();
    for (const member of await this.members()) {
      if (this.isClosed) return;
      this.file = this.ledger.files++;
      if (Date.now() - pausedAt > LONGEST_TURN) {
        await new Promise((resolve) => setTimeout(resolve));
        pausedAt = Date.now();
      }
      let size = 0;
      let index = -1;
      try {
        const file = member.path === null ? null : readSmallFile(member.path);
        size = file?.size ?? 0;
        if (file) this.note(member.key, `${size} ${file.sign}`);
        if (file && this.file < start.file) continue;
        if (file?.bytes && isPlain(file.bytes)) {
          const input = new Input({ kind: "whole", chunk: file.bytes }, this.ofMembers, this.ledger);
          yield this.document(member.name, 0, this.ledger.hash, input, true);
          continue;
        }

        const input = this.only ?? new Input(member.origin, this.ofMembers, this.ledger);
        this.member = input;
        const archive = await input.openArchive();
        const { identity } = input;
        if (!file && !this.only)
          this.note(member.key, member.origin.kind === "url" ? `${identity.size} ${identity.stamp?.version}` : "");
        if (this.file < start.file) continue;
        if (!archive) {
          yield this.document(member.name, 0, this.ledger.hash, input, false);
          continue;
        }

        // Entries before a checkpoint are skipped, so such a pass cannot be compared.
        const pass = this.file === start.file ? null : input.pass;
        let hash = this.ledger.hash;
        for await (const entry of archive.entries) {
          hash = crc32(`${entry.name}\0${entry.sign}\0`, hash);
          if (orderOf(start, { file: this.file, entry: ++index }) > 0) continue;
          const document = this.entryDocument(member, entry, index, hash);
          document.input.identity.inherit(identity);
          document.input.pass = pass;
          yield document;
          if (!document.isAtHand) await document.input.close();
        }
        if (index < 0) throw badChoice(archive.format, 0, settings.entry, archive.names);
        pass?.end();
      } catch (error) {
        if (this.isClosed) return;
        yield this.failed(member.name, index + 1, error);
      } finally {
        this.ledger.bytesRead += size || (this.member?.bytesRead ?? 0);
        if (this.member) await this.member.close();
        this.member = null;
      }
    }
    if (this.awaited.length > 0) throw otherDocuments();
    this.ledger.length += this.offset + (this.current?.length ?? 0);
  }

  /** Of the file that holds the current document. */
  get hasFailedToRead(): boolean {
    return this.member?.hasFailedToRead ?? false;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([this.only, this.member, this.current].map((input) => input?.close()));
  }

  private async members(): Promise<Iterable<Member>> {
    const { origin, settings } = this;
    if (origin.kind !== "files") return [{ name: nameOf(origin), key: "", origin, path: null }];
    if (origin.some) return membersOf(origin.some.groups);
    if (origin.locations.length === 0) throw badSource("The list of `files` is empty");
    const { listFiles, totalSize } = await loadListing();
    const groups = listFiles(origin.locations, settings);
    this.ledger.list(groups, settings.limits);
    if (settings.onProgress) this.ledger.totalBytes = totalSize(groups);
    return membersOf(groups);
  }

  private note(key: string, sign: string): void {
    const { ledger } = this;
    const text = `${key}\0${sign}\0`;
    ledger.signs?.push(text);
    ledger.hash = crc32(text, ledger.hash);
  }

  private entryDocument({ name }: Member, { name: path, content }: Entry, index: number, hash: number): Document {
    const isWhole = ArrayBuffer.isView(content);
    const origin: Origin = isWhole ? { kind: "whole", chunk: content } : { kind: "flowing", source: content };
    const input = new Input(origin, this.ofEntries, this.ledger);
    return this.document(
      name === null ? bareName(path) : `${name}/${bareName(path)}`,
      index,
      hash,
      input,
      isWhole && isPlain(content),
    );
  }

  private document(name: string | null, entry: number, hash: number, input: Input, isAtHand: boolean): Document {
    const { file, start, ledger } = this;
    if (this.current) this.offset += this.current.length;
    else [this.offset, ledger.unpacked] = [start.offset, start.unpacked];
    this.current = input;
    const position = { file, entry, hash, offset: this.offset, unpacked: ledger.unpacked };
    const due = this.awaited.filter((awaited) => orderOf(awaited, position) <= 0);
    if (due.some((awaited) => orderOf(awaited, position) !== 0 || awaited.hash !== hash)) throw otherDocuments();
    if (due.length > 0) this.awaited = this.awaited.filter((awaited) => !due.includes(awaited));
    return { name, position, input, isAtHand };
  }

  private failed(name: string | null, entry: number, error: unknown): Document {
    // System errors keep their type, as for a single file, and gain the file's name.
    if (isError(error) && "syscall" in error) Object.assign(error, { source: name });
    const input = new Input({ kind: "failed", error }, this.ofEntries);
    const offset = this.current ? this.offset + this.current.length : this.start.offset;
    return { name, position: { ...BEFORE_DOCUMENTS, file: this.file, entry, offset }, input, isAtHand: true };
  }

  private *excerpts({ documents }: Origin & { kind: "excerpts" }): Generator<Document> {
    for (const { name, position, bytes } of documents)
      yield { name, position, input: new Input({ kind: "excerpt", bytes }, this.ofEntries), isAtHand: true };
  }
}
