// Path statistics: a tree with one node for each distinct path in a document, built in bounded memory. For
// <r><a>1</a><a>2</a></r> it records that /r occurs once, and that /r/a occurs twice, repeats and holds integers.

import type { AttributeList } from "../../backends/tape/attributes.js";
import { declaredPrefix, isSpace, localNameOf, prefixOf } from "../../util/grammar.js";
import { SCHEMA_INSTANCE } from "../nil.js";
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

  constructor(room: Room, trims: boolean) {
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

  start(name: string): void {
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
    this.at = at.lastChild = path;
  }

  /** `index` is the attribute's position in the start tag. */
  attribute(name: string, index: number, source: string, from: number, to: number, path = this.at): void {
    if (path.isUnseen) return;
    let attribute = index < path.likelyAttributes.length ? path.likelyAttributes[index] : null;
    if (attribute === null || attribute.name !== name) {
      attribute = this.attributeOf(path, name);
      if (index < this.room.attributes) path.likelyAttributes[index] = attribute;
    }
    attribute.count++;
    this.addAttributeValue(attribute, source, from, to);
  }

  attributeList(list: AttributeList, path = this.at): void {
    for (let at = 0; at < list.length; at += 2)
      this.attribute(list[at], at / 2, list[at + 1], 0, list[at + 1].length, path);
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

  end(): void {
    const { at } = this;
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
    }
    this.from = this.to = 0;
    this.isCutShort = false;
  }

  private hasWords(): boolean {
    const { source, to } = this;
    for (let at = this.from; at < to; at++) if (!isSpace(source.charCodeAt(at))) return true;
    return false;
  }

  private addValue({ values }: PathCount): void {
    const { source } = this;
    let { from, to } = this;
    if (this.trims && !this.isCutShort) {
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
        attribute.isMarkup = this.nilPrefixes.has(prefixOf(key) ?? "");
      }
    }
    return attribute;
  }
}
