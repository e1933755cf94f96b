import { malformed, type XmlErrorDetails } from "../../util/errors.js";
import { isBlank } from "../../util/grammar.js";
import { type Limits, overLimit } from "../../util/limits.js";
import { utf8Length } from "../../util/runtime/node.js";
import { ownSlice } from "../../util/strings.js";
import type { Sink } from "../backend.js";
import { colonInName } from "../prolog/dialect.js";
import type { Dtd } from "../prolog/dtd.js";
import { secondDocument, textOutsideRoot } from "../prolog/prolog.js";
import { nameTableOf, type ScanSettings } from "../scanner.js";
import { type CommentOrPI, instructionOf } from "../tape/comment-or-pi.js";
import * as layout from "../tape/layout.js";
import { Names } from "../tape/names.js";
import { Tape } from "../tape/tape.js";
import type { Trace } from "../tape/trace.js";
import { WindowText } from "../tape/window-text.js";
import { EventPacker } from "./packer.js";

const isList = (attributes: unknown): attributes is readonly string[] => Array.isArray(attributes);

/** The sink of every event-based backend. It writes the events as the same tape that the SIMD scanner would write. */
export class TapeWriter implements Sink {
  depth = 0;
  roots = 0;
  /** The name of the last root. */
  root: string | null = null;
  private readonly here: () => XmlErrorDetails;
  private readonly settings: ScanSettings;
  private names = new Names();
  private readonly numbers = new Map<string, number>();
  private words = new Int32Array(256);
  private length = 0;
  private characters = "";
  private readonly commentsAndPIs: CommentOrPI[] = [];
  private readonly traces: Trace[] = [];
  /** The STARTs on this tape that have no END yet. */
  private readonly starts: number[] = [];
  /** About how long this tape's tags are, less their values, and how long all earlier tapes were. */
  private markupLength = 0;
  private charactersBefore = 0;

  constructor(settings: ScanSettings, here: () => XmlErrorDetails) {
    this.here = here;
    this.settings = settings;
  }

  startElement(name: string, attributes: Readonly<Record<string, string>> | readonly string[] = []): void {
    const { limits, multiple } = this.settings;
    const list = isList(attributes) ? attributes : Object.entries(attributes).flat();
    if (this.depth >= limits.depth) throw overLimit(limits, "depth");
    if (this.depth === 0 && this.roots > 0 && !multiple) throw secondDocument();
    if (list.length > limits.attributes * 2) throw overLimit(limits, "attributes");

    const start = this.length;
    const words = this.reserve(layout.START_SIZE + (list.length >> 1) * layout.ATTRIBUTE_SIZE);
    let { characters } = this;
    words[start + layout.TEXT_AT] = characters.length;
    words[start + layout.OFFSET] = characters.length + this.markupLength;
    words[start + layout.SPAN] = 0;
    words[start + layout.ATTRIBUTE_COUNT] = list.length >> 1;
    words[start] = layout.START | (this.numberOf(name) << layout.NAME_SHIFT);
    let at = start + layout.START_SIZE;
    for (let index = 0; index < list.length; index += 2, at += layout.ATTRIBUTE_SIZE) {
      checkLength(list[index + 1], limits, "textBytes");
      characters += list[index + 1];
      words[at] = this.numberOf(list[index]);
      words[at + layout.VALUE_END] = characters.length;
    }

    // Written last, so that a rejected tag leaves nothing on the tape.
    this.length = at;
    this.characters = characters;
    this.starts.push(start);
    if (this.settings.strictNamespaces || this.settings.keepsTraces) {
      // Namespace and schema errors are found later, on the tape.
      const { line, column } = this.here();
      words[start + layout.LINE] = line ?? 0;
      words[start + layout.COLUMN] = column ?? 0;
    }
    if (this.depth++ > 0) return;
    this.roots++;
    this.root = name;
  }

  text(text: string): void {
    if (this.depth > 0) this.characters += text;
    else if (!isBlank(text)) throw textOutsideRoot();
  }

  cdata(text: string): void {
    if (this.depth === 0) throw textOutsideRoot();
    if (text === "") return;
    this.addSection(this.characters.length + text.length);
    this.characters += text;
  }

  /** Takes a whole comment or instruction as it is written, and keeps it if that is wanted. */
  commentOrPI(markup: string): void {
    const isComment = markup[1] === "!";
    const target = this.settings.strictNamespaces && /^<\?([^\s?]*:[^\s?]*)/.exec(markup)?.[1];
    if (target) throw colonInName(target);
    if (!(isComment ? this.settings.comments : this.settings.instructions)) return;
    const content = isComment ? ownSlice(markup, 4, markup.length - 3) : ownSlice(markup, 2, markup.length - 2);
    this.addSection(
      ~(this.commentsAndPIs.push(isComment ? { target: null, text: content } : instructionOf(content)) - 1),
    );
  }

  trace(kind: Trace["kind"], name: string): void {
    this.traces.push({ at: this.length, kind, name });
  }

  private addSection(end: number): void {
    const words = this.reserve(layout.CDATA_SIZE);
    words[this.length] = layout.CDATA;
    words[this.length + layout.TEXT_AT] = this.characters.length;
    words[this.length + layout.CDATA_END] = end;
    this.length += layout.CDATA_SIZE;
  }

  endElement(): void {
    if (this.depth === 0) throw malformed("An end tag has no start tag");
    const words = this.reserve(layout.END_SIZE);
    const end = this.length;
    const start = this.starts.pop();
    if (start !== undefined) words[start + layout.SPAN] = end - start;
    words[end] = layout.END;
    words[end + layout.LINE] = 0;
    words[end + layout.TEXT_AT] = this.characters.length;
    words[end + layout.OFFSET] = this.characters.length + this.markupLength;
    this.length += layout.END_SIZE;
    this.depth--;
  }

  /** All that has been written since the last call, or null. */
  take(dtd: Dtd | null): Tape | null {
    if (this.length === 0 && this.characters === "" && this.traces.length === 0) return null;
    const nameTable = nameTableOf(
      this.names,
      dtd,
      this.settings,
      this.charactersBefore,
      false,
      this.commentsAndPIs.splice(0),
    );
    const text = new WindowText(this.characters, this.characters.length);
    const tape = new Tape(this.words.subarray(0, this.length), text, nameTable);
    tape.packer = new EventPacker(tape, this.characters);
    if (this.traces.length > 0) tape.traces = this.traces.splice(0);
    this.charactersBefore += this.characters.length + this.markupLength;
    this.length = this.markupLength = this.starts.length = 0;
    this.characters = "";
    if (this.names.isFull) {
      this.names = new Names();
      this.numbers.clear();
    }
    return tape;
  }

  private reserve(count: number): Int32Array {
    const { words } = this;
    if (this.length + count <= words.length) return words;
    this.words = new Int32Array((this.length + count) * 2);
    this.words.set(words);
    return this.words;
  }

  private numberOf(name: string): number {
    this.markupLength += name.length + 3;
    let number = this.numbers.get(name);
    if (number === undefined) {
      checkLength(name, this.settings.limits, "nameBytes");
      number = this.names.add(name);
      this.numbers.set(this.names.written[number], number);
    }
    return number;
  }
}

function checkLength(text: string, limits: Limits, limit: "nameBytes" | "textBytes"): void {
  if (text.length * 3 > limits[limit] && utf8Length(text) > limits[limit]) throw overLimit(limits, limit);
}
