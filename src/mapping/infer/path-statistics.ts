// Path statistics: a tree with one node for each distinct path in a document, built in bounded memory. For
// <r><a>1</a><a>2</a></r> it records that /r occurs once, and that /r/a occurs twice, repeats and holds integers.

import type { AttributeList } from "../../backends/tape/attributes.js";
import type { Scope } from "../../tree/scope.js";
import { plain, type Text } from "../../tree/text.js";
import { declaredPrefix, isSpace, localNameOf, prefixOf } from "../../util/grammar.js";
import { SCHEMA_INSTANCE } from "../nil.js";
import type { CanonicalNames } from "./namespaces.js";
import { AttributeCount, OTHERS, PathCount } from "./path-count.js";

export interface Room {
  readonly paths: number;
  /** The limit for one path. */
  readonly children: number;
  readonly attributes: number;
  readonly depth?: number;
}

const DEEPEST = 32;
/** Text that arrives in pieces is kept only up to this length, since more would not change its type. */
const LONGEST_GATHERED = 1024;

/** Takes tags and text in document order. Text comes as a range of a string, to avoid making substrings. */
export class PathStatistics {
  /** The node above the root elements, or above the records. Its count is the number of documents. */
  readonly top = new PathCount("", null);
  /** The prefixes that were seen to stand for the namespace of `xsi:nil`. */
  private readonly nilPrefixes = new Set(["xsi"]);
  private readonly room: Room;
  readonly trims: boolean;
  /** Null if the paths have the names as they are written. */
  readonly names: CanonicalNames | null;
  private at = this.top;
  /** The depth inside an element that is skipped because the statistics are full. */
  private unseen = 0;
  private paths = 0;
  private attributes = 0;
  /** The text since the last tag. */
  private source = "";
  private from = 0;
  private to = 0;
  /** Whether more text arrived than was kept. */
  private isCutShort = false;
  /** Whether it has whitespace that the document protects. */
  private isProtected = false;

  constructor(room: Room, trims: boolean, names: CanonicalNames | null = null) {
    this.names = names;
    this.room = room;
    this.trims = trims;
  }

  /** The most element and attribute paths that can be stored. Each path may add a catch-all of each kind. */
  get maxCounts(): number {
    return 4 * this.room.paths + 2;
  }

  /** Called before each document or record. */
  begin(): void {
    this.top.count++;
    this.top.lastChild = null;
  }

  /** The name that an element or attribute has in the paths. `scope` is the one inside the element. */
  nameOf(written: string, scope: Scope, isAttribute: boolean): string {
    return this.names ? this.names.of(written, scope, isAttribute) : written;
  }

  /** Opens an element, and counts its attributes. */
  start(written: string, attributes: AttributeList): void {
    const scope = this.at.scope.inside(attributes);
    this.open(this.at.isUnseen ? written : this.nameOf(written, scope, false), scope);
    this.attributeList(attributes);
  }

  /** Opens an element by its name in the paths. */
  open(name: string, scope: Scope): void {
    const { at } = this;
    this.endText(at.isUnseen ? null : at, false);
    if (at.isUnseen) {
      this.unseen++;
      return;
    }
    const previous = at.lastChild;
    const likely = previous ? previous.likelyFollower : at.likelyChild;
    const path = likely !== null && likely.name === name ? likely : this.childOf(at, previous, name);
    if (path.lastParent === at.count) {
      path.repeats = true;
      if (previous !== path) path.recurs = true;
    }
    path.lastParent = at.count;
    path.count++;
    path.lastChild = null;
    path.scope = scope;
    this.at = at.lastChild = path;
  }

  /** `index` is the attribute's position in the start tag. */
  private attribute(name: string, index: number, value: string, path: PathCount): void {
    let attribute = index < path.likelyAttributes.length ? path.likelyAttributes[index] : null;
    if (attribute === null || attribute.name !== name) {
      attribute = this.attributeOf(path, name);
      if (index < this.room.attributes) path.likelyAttributes[index] = attribute;
    }
    attribute.count++;
    this.addAttributeValue(attribute, value, 0, value.length);
  }

  attributeList(list: AttributeList, path = this.at, scope = path.scope): void {
    if (path.isUnseen) return;
    for (let at = 0; at < list.length; at += 2)
      this.attribute(this.nameOf(list[at], scope, true), at / 2, list[at + 1], path);
  }

  addAttributeValue(attribute: AttributeCount, source: string, from: number, to: number): void {
    if (attribute.isMarkup) this.declare(declaredPrefix(attribute.name), source.slice(from, to));
    let first = from;
    while (first < to && isSpace(source.charCodeAt(first))) first++;
    if (first < to) attribute.values.add(source, from, to);
  }

  declare(prefix: string | null, uri: string | null): void {
    if (prefix && uri === SCHEMA_INSTANCE && this.nilPrefixes.size < this.room.attributes) this.nilPrefixes.add(prefix);
  }

  text(source: string, from: number, to: number): void {
    if (this.from === this.to) {
      this.source = source;
      this.from = from;
      this.to = to;
    } else if (this.to - this.from < LONGEST_GATHERED || !this.hasWords()) {
      const before = this.source.slice(Math.max(this.from, this.to - LONGEST_GATHERED), this.to);
      this.source = before + source.slice(from, to);
      this.from = 0;
      this.to = this.source.length;
    } else this.isCutShort = true;
  }

  /** Text of a node, which knows its CDATA sections. */
  nodeText(text: Text): void {
    const all = plain(text);
    this.text(all, 0, all.length);
    if (typeof text === "string") return;
    for (let at = 0; at < text.exact.length; at += 2) this.section(all, text.exact[at], text.exact[at + 1]);
  }

  /** Tells of a CDATA section in the text before the next tag. Only whitespace at its ends could be trimmed. */
  section(source: string, from: number, to: number): void {
    if (from < to && (isSpace(source.charCodeAt(from)) || isSpace(source.charCodeAt(to - 1)))) this.protect();
  }

  /** Keeps the text before the next tag from being trimmed. */
  protect(): void {
    this.isProtected = true;
  }

  end(): void {
    const { at } = this;
    if (at.scope.isPreserved && !at.lastChild) this.protect();
    this.endText(this.unseen > 0 ? null : at, !at.lastChild);
    if (this.unseen > 0) this.unseen--;
    else this.at = at.parent as PathCount;
  }

  /** Adds the text since the last tag to a path, or drops it. `isLeaf` says that it is all of an element's content. */
  endText(path: PathCount | null, isLeaf: boolean): void {
    if (path && this.hasWords()) {
      if (isLeaf || !path.isMixed) this.addValue(path);
      if (!isLeaf) path.mixedTexts++;
      path.isMixed ||= !isLeaf;
    } else if (path && isLeaf && this.isProtected && this.from < this.to) path.values.addSpace();
    this.from = this.to = 0;
    this.isCutShort = this.isProtected = false;
  }

  private hasWords(): boolean {
    const { source, to } = this;
    for (let at = this.from; at < to; at++) if (!isSpace(source.charCodeAt(at))) return true;
    return false;
  }

  private addValue({ values }: PathCount): void {
    const { source } = this;
    let { from, to } = this;
    if (this.trims && !this.isCutShort && !this.isProtected) {
      while (isSpace(source.charCodeAt(from))) from++;
      while (isSpace(source.charCodeAt(to - 1))) to--;
    }
    values.add(source, from, to);
  }

  /** Finds or creates the path of an element that follows `previous`, or comes first. Does not count it. */
  childOf(parent: PathCount, previous: PathCount | null, name: string): PathCount {
    const path = parent.children.get(name) ?? this.add(parent, name);
    if (!previous) parent.likelyChild = path;
    else {
      previous.likelyFollower = path;
      previous.followers.add(path.name);
    }
    return path;
  }

  private add(at: PathCount, name: string): PathCount {
    const { room } = this;
    const hasRoom = this.paths < room.paths && at.depth < (room.depth ?? DEEPEST);
    const key = hasRoom && at.children.size < room.children ? name : OTHERS;
    let path = at.children.get(key);
    if (path) return path;
    path = new PathCount(key, at);
    path.isUnseen = !hasRoom;
    this.paths++;
    at.children.set(key, path);
    return path;
  }

  /** Finds or creates the path of an attribute. Does not count it. */
  attributeOf(at: PathCount, name: string): AttributeCount {
    const { room } = this;
    const { attributes } = at;
    const key =
      attributes.has(name) || (attributes.size < room.attributes && this.attributes < room.paths) ? name : OTHERS;
    let attribute = attributes.get(key);
    if (!attribute) {
      attribute = new AttributeCount(key);
      attributes.set(key, attribute);
      this.attributes++;
      if (localNameOf(key) === "nil") {
        at.mayBeNil = true;
        const prefix = prefixOf(key) ?? "";
        const uri = prefix ? this.names?.uriOf(prefix) : undefined;
        attribute.isMarkup = uri === undefined ? this.nilPrefixes.has(prefix) : uri === SCHEMA_INSTANCE;
      }
    }
    return attribute;
  }
}
