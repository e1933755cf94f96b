import type { WholeElements } from "../backends/scanner.js";
import type { CommentOrPI } from "../backends/tape/comment-or-pi.js";
import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  COLUMN,
  END,
  END_SIZE,
  KIND_MASK,
  LINE,
  NAME_SHIFT,
  OFFSET,
  START,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "../backends/tape/layout.js";
import { NO_NAME_TABLE } from "../backends/tape/name-table.js";
import { TOP_ELEMENT } from "../backends/tape/pack.js";
import { NO_WORDS, Tape } from "../backends/tape/tape.js";
import type { Validation, ValidationError } from "../backends/tape/validation.js";
import { WindowText } from "../backends/tape/window-text.js";
import { prefixOf } from "../util/grammar.js";
import { checkTextBytes, type Limits, LONGEST_STRING } from "../util/limits.js";
import { utf8Length } from "../util/runtime/node.js";
import { interned } from "../util/strings.js";
import { aroundRoots } from "./comments-and-pis.js";
import { declarationOf } from "./lineage.js";
import { Node } from "./node.js";
import type { DocumentName, Scope } from "./scope.js";
import { commentsAndPIsOf, nextTag, textOf } from "./tape-text.js";
import { extended, plain, type Text } from "./text.js";

export { END, START };
/** What `advance` gives when the tape is used up. */
export const NO_TAG = 0;

export const NO_TAPE: Tape = new Tape(NO_WORDS, new WindowText("", 0), NO_NAME_TABLE);

export interface BuilderOptions {
  /** Gets the comments and processing instructions that `advance` passes. */
  readonly onCommentsAndPIs?: (passed: CommentOrPI[]) => void;
  /** Leaves validation errors in `errors`, for the caller to take out. */
  readonly collectsErrors?: boolean;
  /** Lets the scanner hold back a record that the input's end has cut, until more input has come. */
  readonly mayWaitForInput?: boolean;
}

/**
 * Grows nodes from tapes, a tag at a time, so that whoever drives it sees the tree as it stood at that tag.
 * At a start tag the driver chooses: `open` the element, `pack` it whole, or `skip` it.
 */
export class Builder {
  tape: Tape = NO_TAPE;
  /** The index of the next token. Only the builder moves it. */
  at = 0;
  /** How much input is before the start tag, or up to the end of the end tag, that was passed last. */
  offset = 0;
  private textAt = 0;
  /** Where the text that `advance` last passed over begins. */
  private passedFrom = 0;

  /** The innermost open element. */
  current: Node | null = null;
  /** What the next element inherits. */
  scope: Scope;
  private readonly outer: (Node | null)[] = [];
  /** The names of the elements that are open within one being skipped, itself first. */
  private readonly skipped: string[] = [];

  /** The comments and processing instructions since the last root ended. */
  private outside: CommentOrPI[] = [];

  /** Text that a tape's end has cut off from the tag after it. */
  private pending: Text | null = null;
  private pendingBytes = 0;
  private readonly limits: Limits;
  /** No text of this length or less can be over the limit. */
  private readonly safeLength: number;

  /** What `namespaceAt` was last asked about. */
  private lastNamed = { name: "", prefix: "", declaration: "" };

  /** What the scanner is asked for. */
  readonly wholeElements: WholeElements;

  validation: Validation | null = null;
  /** What validation has found. The first error is thrown before its tag is passed, unless `collectsErrors` is set. */
  readonly errors: ValidationError[] = [];
  private readonly options: BuilderOptions;

  constructor(scope: Scope, limits: Limits, options: BuilderOptions = {}) {
    this.options = options;
    this.wholeElements = { depth: 0, mayWaitForInput: options.mayWaitForInput ?? false };
    this.scope = scope;
    this.limits = limits;
    this.safeLength = Math.min(limits.textBytes, LONGEST_STRING) / 3;
  }

  /** Between documents. */
  beginDocument(document: DocumentName): void {
    this.scope = this.scope.ofDocument(document);
    this.outside = [];
    this.offset = this.pendingBytes = 0;
    this.pending = null;
  }

  nameDocument(source: string | null): void {
    (this.scope.reading.document as DocumentName).source = source;
  }

  load(tape: Tape): void {
    this.tape = tape;
    this.at = this.textAt = this.passedFrom = 0;
  }

  /** Lets go of the last window. */
  unload(): void {
    this.load(NO_TAPE);
  }

  /** The path of the innermost open element, or null outside the root. */
  get path(): string | null {
    const names = [...this.outer, this.current].flatMap((node) => node?.name ?? []).concat(this.skipped);
    return names.length > 0 ? `/${names.join("/")}` : null;
  }

  /** How many elements are open, those that are skipped aside. */
  get depth(): number {
    return this.outer.length;
  }

  get isSkipping(): boolean {
    return this.skipped.length > 0;
  }

  /** Moves to the next tag, and gives its kind. The text before it goes to the open element, or nowhere. */
  advance(storesText: boolean): number {
    if (this.skipped.length > 0) this.skipOn();
    const { tape, at, textAt } = this;
    const tag = nextTag(tape, at);
    const hasTag = tag < tape.length;
    const to = hasTag ? tape.words[tag + TEXT_AT] : tape.textEnd;
    if (storesText) {
      const text = textOf(tape, textAt, to, at, tag);
      if (this.pending !== null || !hasTag || to - textAt > this.safeLength) this.gather(text, hasTag);
      else if (text !== null) this.current?._addText(text, true);
    }
    if (at !== tag && tape.nameTable.commentsAndPIs.length > 0)
      this.noteCommentsAndPIs(commentsAndPIsOf(tape, at, tag));
    this.passedFrom = textAt;
    this.textAt = to;
    this.at = tag;
    if (!hasTag && this.validation) {
      this.validation.finish(tape);
      this.throwError();
    }
    return hasTag ? tape.words[tag] & KIND_MASK : NO_TAG;
  }

  private noteCommentsAndPIs(commentsAndPIs: CommentOrPI[]): void {
    this.options.onCommentsAndPIs?.(commentsAndPIs);
    if (!this.current) for (const commentOrPI of commentsAndPIs) this.outside.push(commentOrPI);
  }

  /** Puts the node into the open element, or makes it a root. */
  private attach(node: Node): void {
    if (this.current) this.current._link(node);
    else if (this.scope.reading.comments || this.scope.reading.instructions)
      aroundRoots.set(node, { before: this.outside.splice(0), after: this.outside });
  }

  private gather(text: Text | null, isComplete: boolean): void {
    if (text !== null) {
      this.pendingBytes += utf8Length(plain(text));
      if (this.pendingBytes > this.safeLength)
        checkTextBytes(this.limits, this.pendingBytes, { ...this.current?._errorDetails, path: this.path });
      this.pending = extended(this.pending, text);
    }
    if (!isComplete || this.pending === null) return;
    this.current?._addText(this.pending, true);
    this.pending = null;
    this.pendingBytes = 0;
  }

  /** The text that `advance` has just passed over. */
  get passedText(): string {
    return this.tape.slice(this.passedFrom, this.textAt);
  }

  get hasPassedWords(): boolean {
    return !this.tape.isBlank(this.passedFrom, this.textAt);
  }

  /** The name in the start tag that is next. */
  get name(): string {
    return this.tape.nameAt(this.at);
  }

  /** Whether the element that is next ends on this tape, and holds no text that would need measuring. */
  get isWholeOnTape(): boolean {
    return this.tape.endOf(this.at) !== 0 && this.isShort(this.at);
  }

  /** Whether an element that ends on this tape has too little text for any to be over the limit. */
  isShort(start: number): boolean {
    const { words } = this.tape;
    return words[this.tape.endOf(start) + TEXT_AT] - words[start + TEXT_AT] <= this.safeLength;
  }

  /** The namespace of an element on the tape that is a child of the open one; "" if it has none. */
  namespaceAt(start: number): string | null {
    const name = this.tape.nameAt(start);
    if (name !== this.lastNamed.name) {
      const prefix = prefixOf(name) ?? "";
      this.lastNamed = { name, prefix, declaration: interned(declarationOf(prefix)) };
    }
    const { prefix, declaration } = this.lastNamed;
    return this.tape.attributeAt(start, declaration) ?? this.scope.namespaceOf(prefix);
  }

  /** Has the schema check the element that is next, which is whole on the tape, before it is passed. */
  isNextValid(): boolean {
    this.validation?.runTo(this.tape, this.tape.endOf(this.at) + END_SIZE);
    return this.errors.length === 0;
  }

  /** The next start tag's name before `stripNamespaces`. */
  get writtenName(): string {
    return this.tape.writtenNameAt(this.at);
  }

  open(): Node {
    const { tape, at } = this;
    const node = new Node(tape.nameAt(at));
    node._list = tape.attributesAt(at);
    node._locate(tape.positionAt(at));
    this.passStart();
    return this.enter(node);
  }

  /**
   * The fast path of building every node: what `advance`, `open` and `close` do, in one loop. It gives the next element
   * that ends inside the root, or null at anything but tags and short text, which those three must then take.
   */
  nextEnded(): Node | null {
    const { tape } = this;
    const { words, length, nameTable } = tape;
    const { origin } = nameTable;
    if (nameTable.isEntity || this.pending !== null || this.validation || tape.textEnd > this.safeLength) return null;
    for (let { at, textAt, current } = this; current !== null && at < length && words[at] !== CDATA; ) {
      const to = words[at + TEXT_AT];
      if (textAt < to) current._addText(tape.slice(textAt, to), true);
      if (words[at] === END) return this.close();
      const node: Node = new Node(nameTable.elementNames[words[at] >> NAME_SHIFT]);
      const count = words[at + ATTRIBUTE_COUNT];
      if (count > 0 || nameTable.filter) node._list = tape.attributesAt(at);
      if (origin) node._locateFrom(origin, words[at + OFFSET], words[at + LINE], words[at + COLUMN]);
      at += START_SIZE + count * ATTRIBUTE_SIZE;
      textAt = count > 0 ? words[at - ATTRIBUTE_SIZE + VALUE_END] : to;
      if (at < length && words[at] === END) {
        const end = words[at + TEXT_AT];
        if (textAt < end) node._text = tape.slice(textAt, end);
        node._scope = this.scope;
        current._link(node);
        this.textAt = end;
        this.at = at + END_SIZE;
        return node;
      }
      this.at = at;
      this.textAt = textAt;
      current = this.enter(node);
    }
    return null;
  }

  /** Makes the node the innermost open element. */
  enter(node: Node): Node {
    node._scope = this.scope;
    this.scope = this.scope.inside(node._attributeList);
    this.attach(node);
    // Once paths are being asked for, its children will want this one first.
    if (this.current?._path) node._path = this.current._path.child(node.name);
    this.outer.push(this.current);
    this.current = node;
    return node;
  }

  close(): Node {
    const node = this.current as Node;
    this.current = this.outer.pop() as Node | null;
    this.scope = node._scope;
    this.passEnd(this.at);
    return node;
  }

  /** Gives up the elements that are open inside this one, and the rest of the tape, to go on at an offset. */
  backTo(ancestor: Node | null, offset: number, toMark: boolean): void {
    while (this.current && this.current !== ancestor) {
      this.current._retire();
      this.scope = this.current._scope;
      this.current = this.outer.pop() as Node | null;
    }
    this.validation?.backTo(this.outer.length, toMark);
    this.offset = offset;
    this.skipped.length = this.pendingBytes = 0;
    this.pending = null;
    this.unload();
  }

  /** The element that is next as one node; null if it must be opened instead. It replaces `previous`. */
  pack(previous?: Node): Node | null {
    const { tape, at } = this;
    const pack = this.isWholeOnTape && (tape.machine ?? tape.packer)?.pack(at);
    if (!pack) return null;
    previous?._retire();
    const node = new Node(tape.nameAt(at))._packInto(pack, TOP_ELEMENT, tape.nameTable, this.scope);
    this.attach(node);
    this.passEnd(tape.endOf(at));
    return node;
  }

  /** Passes over an element that is whole on the tape, and gives a node with only its name. */
  skim(): Node {
    const node = new Node(this.name);
    this.current?._link(node);
    this.skip();
    return node;
  }

  /** Asks the scanner to keep the elements at this depth whole on one tape, where it can. */
  expectRecordsAt(depth: number): void {
    this.wholeElements.depth = depth;
  }

  /** Moves from the next element to a later sibling on this tape. All between them must have been dealt with. */
  moveToSibling(start: number): void {
    this.at = start;
  }

  /** Passes over the element that is next, on however many tapes it is. */
  skip(): void {
    const end = this.tape.endOf(this.at);
    if (!this.current) this.outside.length = 0;
    if (end !== 0) this.passEnd(end);
    else {
      this.skipped.push(this.name);
      this.passStart();
    }
  }

  private skipOn(): void {
    const { tape, skipped } = this;
    while (skipped.length > 0) {
      this.at = nextTag(tape, this.at);
      if (this.at >= tape.length) {
        this.textAt = tape.textEnd;
        return;
      }
      if (tape.words[this.at] !== END) this.skip();
      else {
        skipped.pop();
        this.passEnd(this.at);
      }
    }
  }

  private passStart(): void {
    this.offset = this.tape.offsetAt(this.at);
    this.textAt = this.tape.contentTextAt(this.at);
    this.at = this.tape.contentAt(this.at);
    if (this.validation) this.validate(this.validation);
  }

  private passEnd(end: number): void {
    this.offset = this.tape.offsetAt(end);
    this.textAt = this.tape.words[end + TEXT_AT];
    this.at = end + END_SIZE;
    if (this.validation) this.validate(this.validation);
  }

  private validate(validation: Validation): void {
    validation.runTo(this.tape, this.at);
    this.throwError();
  }

  private throwError(): void {
    if (this.errors.length > 0 && !this.options.collectsErrors) throw this.errors[0].error;
  }
}
