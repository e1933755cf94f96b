// Tells what a server has printed around a document, such as PHP's notices, from further documents and records.
// Junk is text and the tags that HTML formats a message with. Any other element may be data, and is never junk.

import { malformed, quoted, type XmlError } from "../../util/errors.js";
import { isBlank } from "../../util/grammar.js";
import { hinted } from "../../util/hints.js";
import { decodeUtf8 } from "../../util/utf8.js";
import { recoverable } from "./dialect.js";
import { secondDocument, textOutsideRoot } from "./prolog.js";

/** How many bytes are looked at for one decision. */
export const JUNK_LOOK_AHEAD: number = 64 * 1024;
export const UNDECIDED: unique symbol = Symbol("undecided");

const setOf = (names: string) => new Set(names.split(" "));
const EMPTY_TAGS = setOf("br hr img");
const OPENERS = setOf("br hr img font div pre center script noscript style iframe");
/**
 * Tags that begin a server's notice, but are common in data too. They are junk only beside text outside any element.
 */
const DOUBTFUL_OPENERS = setOf("b p span strong table html h1 h2 h3 h4");
const INNER_TAGS = setOf("a i u em small code tt ul ol li tr td th thead tbody head body title meta link");

/** Over bytes, each as one character. */
const TOKEN = new RegExp(
  [
    "(?<declaration><\\?xml\\s|<!DOCTYPE\\s+(?!html|\\s)(?=.{4}))",
    "(?<commentOrPI><!--.*?-->|<\\?.*?\\?>|<!DOCTYPE\\s+html[^<>]*>)",
    "<!\\[CDATA\\[.*?\\]\\]>",
    "<(?<slash>/?)(?<name>[a-z_:\\x80-\\xff][-.:\\w\\x80-\\xff]*)(?=[ \\t\\r\\n/>])[^<>]*(?:>|(?=<))",
    "(?<cut><(?:!--|!\\[CDATA\\[|\\?).*$|<(?![\\s\\d=])[^<>]*$)",
    ".[^<]*",
  ].join("|"),
  "gis",
);

export interface Surroundings {
  /** The name of the last root, or null before the first. */
  readonly root: string | null;
  readonly multiple: boolean;
}

export interface Junk {
  readonly bytes: number;
  readonly text: string;
  /** The error, naming the options that would help. Under `recover` it is the warning. */
  readonly error: XmlError;
  /** False before a second document that is not wanted. */
  readonly isDroppable: boolean;
}

export const mayBeginNotice = (name: string): boolean => OPENERS.has(name) || DOUBTFUL_OPENERS.has(name);

/** A walk over text outside the root, up to where a document or data begins. */
class Survey {
  stop: "declaration" | "data" | "cut" | null = null;
  /** The offsets of the XML declaration, of the first tag, and of the first tag that may be data. */
  declaration = -1;
  firstTag = -1;
  data = -1;
  /** The end of the last text that is in no element. */
  looseEnd = 0;
  beginsAsNotice = false;
  private hasText = false;
  private readonly open: string[] = [];
  private readonly root: string | null;

  constructor(text: string, root: string | null) {
    this.root = root;
    for (const { 0: token, index, groups = {} } of text.matchAll(TOKEN)) {
      const end = index + token.length;
      if (groups.declaration) {
        this.declaration = index;
        this.stop = "declaration";
      } else if (groups.cut) {
        if (this.data < 0) this.data = index;
        this.stop = "cut";
      } else if (groups.slash) this.endTag(groups.name, end);
      else if (groups.name) this.startTag(groups.name, index, end, token.endsWith("/>"));
      else if (!groups.commentOrPI && !isBlank(token)) {
        this.hasText = true;
        this.loose(end);
      }
      if (this.stop) break;
    }
  }

  private loose(end: number): void {
    if (this.open.length === 0 && this.data < 0) this.looseEnd = end;
  }

  private isHtml(written: string): boolean {
    const name = written.toLowerCase();
    return (mayBeginNotice(name) || INNER_TAGS.has(name)) && (written !== this.root || EMPTY_TAGS.has(name));
  }

  private startTag(written: string, at: number, end: number, isEmpty: boolean): void {
    const name = written.toLowerCase();
    // Stray end tags are no sign of a notice.
    const isFirst = at === 0 || (this.firstTag < 0 && !this.hasText && this.root !== null);
    if (this.firstTag < 0) this.firstTag = at;
    if (!this.isHtml(written) || (isFirst && !mayBeginNotice(name))) {
      if (this.data < 0) this.data = at;
      // A notice may mention a tag. That shows when the declaration comes, and the tag was never closed.
      if (isEmpty || this.looseEnd === 0 || this.root !== null) this.stop = "data";
    }
    this.beginsAsNotice ||= at === 0 && OPENERS.has(name);
    const mayBeRoot = at === 0 && this.root === null;
    if (!isEmpty && (mayBeRoot || !EMPTY_TAGS.has(name))) this.open.push(name);
    else if (this.looseEnd > 0) this.loose(end);
  }

  private endTag(written: string, end: number): void {
    const level = this.open.lastIndexOf(written.toLowerCase());
    if (this.data >= 0 && !this.isHtml(written)) this.stop = "data";
    else if (level >= 0) this.open.length = level;
    else if (written === this.root && this.firstTag >= 0 && !this.beginsAsNotice && !mayBeginNotice(written)) {
      // The root was closed too early, and these elements belong in it.
      this.looseEnd = Math.min(this.looseEnd, this.firstTag);
      this.stop = "data";
    } else this.loose(end);
  }
}

/** How many bytes of junk the survey found. `isAll` when it has seen the end of the input. */
function lengthOf(survey: Survey, size: number, isAll: boolean, { root, multiple }: Surroundings): number {
  const isNotice = survey.looseEnd > 0 || (survey.beginsAsNotice && !multiple);
  if (survey.stop === "declaration") return isNotice ? survey.declaration : 0;
  if (survey.stop || survey.data >= 0 || !isAll) return survey.looseEnd;
  // With nothing else to be the root, the first tag is.
  if (root === null) return Math.max(survey.firstTag, 0);
  // Where more roots are wanted, any element may be one.
  return multiple ? survey.looseEnd : isNotice ? size : 0;
}

function describe(bytes: Uint8Array, isBeforeDocument: boolean, { root, multiple }: Surroundings): Junk {
  const text = decodeUtf8(bytes);
  const shown = quoted(text.trim() || text);
  // Without `recover`, a notice's first tag has been taken for the root.
  const isDroppable = !isBeforeDocument || multiple || root === null || mayBeginNotice(root);
  const error = isDroppable
    ? recoverable(malformed(hinted`${textOutsideRoot()}: ${shown}`), "drops it")
    : text === "\ufeff"
      ? secondDocument()
      : recoverable(secondDocument(), `drops the ${shown} before it`);
  return { bytes: bytes.length, text, error, isDroppable };
}

/** The junk that `input` begins with, if any. Once there is an answer, more input would not change it. */
export function junkIn(input: Uint8Array, isLast: boolean, surroundings: Surroundings): Junk | null | typeof UNDECIDED {
  let text = "";
  for (let size = 128; ; size = Math.min(size * 2, JUNK_LOOK_AHEAD)) {
    text += String.fromCharCode(...input.subarray(text.length, size));
    const survey = new Survey(text, surroundings.root);
    const isBounded = text.length === JUNK_LOOK_AHEAD;
    const isAll = isLast && text.length === input.length && !isBounded;
    const isBeforeDocument = survey.stop === "declaration" || survey.stop === "data";
    if (isBeforeDocument || isBounded || isAll) {
      const length = lengthOf(survey, text.length, isAll, surroundings);
      return length > 0 ? describe(input.subarray(0, length), isBeforeDocument, surroundings) : null;
    }
    if (text.length === input.length) return UNDECIDED;
  }
}

const MISC = /(?:[ \t\r\n]|<!--.*?-->|<\?(?!xml\s).*?\?>)*/sy;
const CUT_MISC = /^(?:<!--|<\?(?!xml\s)|<!?-?$|$)/;

/**
 * Where the document begins, after the junk, comments and processing instructions that `recover` allows before the XML
 * declaration. Null if more input is needed.
 */
export function documentStartIn(input: Uint8Array, isLast: boolean): number | null {
  const head = input.subarray(0, JUNK_LOOK_AHEAD);
  const isAll = isLast || head.length === JUNK_LOOK_AHEAD;
  const text = new TextDecoder("latin1").decode(head);
  for (let at = 0; ; ) {
    MISC.lastIndex = at;
    at += (MISC.exec(text) as RegExpExecArray)[0].length;
    if (CUT_MISC.test(text.slice(at, at + 6))) return isAll ? at : null;
    const junk = junkIn(head.subarray(at), isAll, { root: null, multiple: false });
    if (junk === UNDECIDED) return null;
    // A byte-order mark behind junk says UTF-8, whatever is declared after it.
    if (!junk || /\ufeff\s*$/.test(junk.text)) return at;
    at += junk.bytes;
  }
}
