import { quoted, XmlError } from "../util/errors.js";
import { hinted, theOption } from "../util/hints.js";
import { decodeUtf8, joinBytes, NO_BYTES } from "../util/utf8.js";
import { DisputedEncoding } from "./disputed-encoding.js";
import { encodingByPattern, encodingOf, isWide, transcoderFor, unknownEncoding } from "./encodings.js";
import type { Transcoder } from "./transcoders.js";

export interface DecodeSettings {
  /** The `encoding` option, by its canonical name. */
  readonly encoding: string | null;
  readonly strict: boolean;
  /** When junk may come first: finds the offset of the XML declaration, if any. Null while more input is needed. */
  readonly documentStartIn?: ((head: Uint8Array, isLast: boolean) => number | null) | null;
  readonly onWarning?: ((warning: XmlError) => void) | null;
}

/** A declaration that does not end within this is not looked for. */
const LONGEST_HEAD = 4096;
const UNFINISHED_DECLARATION = /^[ \t\r\n]*(<(\?(x(m(l([ \t\r\n][^>]*)?)?)?)?)?)?$/;
const DECLARED = /^[ \t\r\n]*<\?xml[ \t\r\n](?:[^>]*?[ \t\r\n])?encoding[ \t\r\n]*=[ \t\r\n]*["']([A-Za-z][\w.-]*)["']/;
const GREATER_THAN = 0x3e;

/** Finds the input's encoding from its first bytes, and turns it into UTF-8. */
export class Decoder {
  /** Set when the input came as strings, which are decoded whatever they declare. */
  isText = false;
  /** From HTTP's Content-Type. */
  charset: string | null = null;
  private readonly settings: DecodeSettings;
  private head = NO_BYTES;
  private encoding: string | null = null;
  private transcoder: Transcoder | null = null;
  private hasPattern = false;
  /** What the first declaration says, where HTTP's charset contradicts it. */
  private disputed: string | null = null;

  constructor(settings: DecodeSettings) {
    this.settings = settings;
  }

  /** Whether the bytes come out as they went in. */
  get passesThrough(): boolean {
    return this.transcoder === null;
  }

  write(chunk: Uint8Array): Uint8Array {
    if (this.isText) return chunk;
    if (this.encoding) return this.transcoder ? this.transcoder.write(chunk) : chunk;
    const head = this.head.length > 0 ? joinBytes([this.head, chunk]) : chunk;
    const text = head.length >= 4 ? this.firstTagIn(head, false) : null;
    if (text !== null) return this.begin(head, text);
    this.head = new Uint8Array(head);
    return NO_BYTES;
  }

  end(): Uint8Array {
    const { head } = this;
    const held = this.encoding || this.isText ? NO_BYTES : this.begin(head, this.firstTagIn(head, true) ?? "");
    return this.transcoder ? joinBytes([held, this.transcoder.end()]) : held;
  }

  /** What may be the declaration, or null if it is not whole yet. */
  private firstTagIn(head: Uint8Array, isLast: boolean): string | null {
    const { documentStartIn, encoding } = this.settings;
    const at = documentStartIn && !encoding && !encodingByPattern(head) ? documentStartIn(head, isLast) : 0;
    if (at === null) return null;
    const rest = head.subarray(at, at + LONGEST_HEAD);
    const text = decodeUtf8(rest.subarray(0, rest.indexOf(GREATER_THAN) + 1 || rest.length));
    return rest.length < LONGEST_HEAD && UNFINISHED_DECLARATION.test(text) ? null : text;
  }

  private begin(head: Uint8Array, text: string): Uint8Array {
    const pattern = encodingByPattern(head);
    this.hasPattern = pattern !== null;
    this.encoding = this.choose(pattern, DECLARED.exec(text)?.[1]);
    this.transcoder = transcoderFor(this.encoding);
    if (!pattern && !this.settings.encoding && DECLARED.test(text)) this.weighCharset(this.encoding);
    this.head = NO_BYTES;
    return this.write(head);
  }

  private weighCharset(declared: string): void {
    const charset = this.narrowEncoding(this.charset && encodingOf(this.charset));
    if (!charset || charset === declared) return;
    if (charset === "utf-8" || declared === "utf-8") {
      this.disputed = declared;
      this.transcoder = new DisputedEncoding(charset === "utf-8" ? declared : charset, (encoding, transcoder) => {
        this.encoding = encoding;
        this.transcoder = transcoder;
      });
    } else {
      const reason = hinted`The server says that the input is in ${charset}, but it is read as ${declared}, as it declares; to settle it, set ${theOption("encoding")}`;
      this.settings.onWarning?.(new XmlError("ERR_XML_ENCODING", reason, { line: 1, column: 1, offset: 0 }));
    }
  }

  private choose(pattern: string | null, declared: string | undefined): string {
    const { encoding } = this.settings;
    // "utf-16" leaves the byte order to the input.
    if (encoding) return pattern?.startsWith(encoding) ? pattern : encoding;
    return (
      pattern ??
      this.narrowEncoding(declared) ??
      this.narrowEncoding(this.charset && encodingOf(this.charset)) ??
      "utf-8"
    );
  }

  /** A label read from single bytes cannot be right about UTF-16: such a file was saved again in 8 bits. */
  private narrowEncoding(label: string | null | undefined): string | null {
    if (!label) return null;
    const encoding = encodingOf(label);
    if (!encoding) throw unknownEncoding(label);
    return isWide(encoding) ? null : encoding;
  }

  /** Receives each XML declaration as it is parsed, and throws if it names an encoding other than the one in use. */
  checkDeclared(label: string | null): void {
    const { encoding, settings } = this;
    if (!encoding || settings.encoding) return;
    const declared = label === null ? null : encodingOf(label);
    if (label === null ? encoding.startsWith("utf-") || this.charset : declared && encoding.startsWith(declared))
      return;
    if (declared && declared === this.disputed) return;
    // Editors save in another encoding and leave the declaration. Where the bytes show that, they are believed.
    const isOutdated = this.hasPattern || (declared !== null && isWide(declared));
    if (isOutdated && !settings.strict) return;
    const reason = hinted`A declaration says ${quoted(label ?? "UTF-8")}, but the input is being read as ${encoding}; to settle it, set ${theOption("encoding")}`;
    throw new XmlError("ERR_XML_ENCODING", reason);
  }
}
