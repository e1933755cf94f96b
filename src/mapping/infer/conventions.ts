// What names tell of a document where counts cannot: that one element, or none, is a list, and what is no data.

import { localNameOf } from "../../util/grammar.js";
import { OTHERS, PathCount } from "./path-count.js";

const LIST_NAME = /^(?:arrayof|listof)(.+)|(.+)(?:list|set|collection|array)$/;
const PLURAL = /[^isu]s$/;
const ITEM_NAME = /^(?:item|entry|record|row)$/;
const FEED_ITEMS = ["channel/item", "feed/entry"];
/** In elements and attributes. A heavier feed may have items of another name. */
const HEAVIEST_FEED_HEADER = 60;
const HEADER_NAME = /head|meta|status|count|total|page|date|day|time|created|generated|version|schemalocation/;
const SCHEMA_PARTS = ["element", "complextype", "simpletype", "import", "include", "elementtype"];

/** The local name, in lower case and with its words joined. */
const wordOf = ({ name }: { name: string }): string => localNameOf(name).toLowerCase().replace(/[-_.]/g, "");

/** What the items of a list with this name may be called: `order` for `orders` and `OrderList`. */
function itemNamesOf(list: PathCount): string[] {
  const [, after, before] = LIST_NAME.exec(wordOf(list)) ?? [];
  const word = after ?? before ?? wordOf(list);
  const singulars = PLURAL.test(word) ? [word.slice(0, -1), word.replace(/es$/, ""), word.replace(/ies$/, "y")] : [];
  return after || before ? [word, ...singulars] : singulars.filter((singular) => singular !== word);
}

/** A guess, for a list that has only headers. */
export const itemNameOf = (list: PathCount): string => itemNamesOf(list)[0];

/** Whether the element repeats, or its name and its parent's say that it may. */
export function isListItem(path: PathCount): boolean {
  const { parent, repeats } = path;
  if (repeats || !parent?.parent) return repeats;
  const word = wordOf(path);
  if (FEED_ITEMS.includes(`${wordOf(parent)}/${word}`)) return true;
  const isAlone = parent.children.size === 1;
  if (isAlone && ITEM_NAME.test(word)) return true;
  return itemNamesOf(parent).some((name) => name === word || (isAlone && (name.endsWith(word) || word.endsWith(name))));
}

const isHeader = (part: { name: string }): boolean => HEADER_NAME.test(wordOf(part));

/** The list with no items that is all of this element's content, apart from headers. */
export function emptyListIn(path: PathCount): PathCount | null {
  if (path.values.count > 0 || path.isUnseen) return null;
  const hasOnlyHeaders = path.dataAttributes.every(isHeader);
  if (path.children.size === 0) {
    if (itemNamesOf(path).length > 0) return hasOnlyHeaders || path.count === 1 ? path : null;
    return path.depth === 1 && path.dataAttributes.length === 0 ? path : null;
  }
  const children = [...path.children.values()];
  const [content, ...more] = children.filter((child) => !isHeader(child));
  const countsNone = (child: PathCount) => /count|total/.test(wordOf(child)) && child.values.sample === "0";
  if (!content && path.count === 1 && itemNamesOf(path).length > 0 && children.some(countsNone)) return path;
  return hasOnlyHeaders && content && more.length === 0 && !isListItem(content) ? emptyListIn(content) : null;
}

/** For an RSS or Atom feed with no items, a path that stands for those that it might have. */
export function missingFeedItems(root: PathCount): PathCount | null {
  const childOf = (path: PathCount, word: string) =>
    [...path.children.values()].find((child) => wordOf(child) === word);
  const isAtom = wordOf(root) === "feed" && ["id", "title", "updated"].every((word) => childOf(root, word));
  const [feed, item] = isAtom ? [root, "entry"] : [wordOf(root) === "rss" && childOf(root, "channel"), "item"];
  if (!feed || childOf(feed, item) || feed.weight > feed.count * HEAVIEST_FEED_HEADER) return null;
  return new PathCount(feed.name.replace(/[^:]+$/, item), feed);
}

/** An XSD, or ADO's older kind of schema, that describes the data beside it. */
export function isInlineSchema(path: PathCount): boolean {
  const { parent } = path;
  if (wordOf(path) !== "schema" || !parent?.parent || parent.children.has(OTHERS) || wordOf(parent) === "types")
    return false;
  return [...path.children.values()].some(
    (child) => SCHEMA_PARTS.includes(wordOf(child)) && (child.name.includes(":") || path.attributes.has("xmlns")),
  );
}

/** In a .NET DiffGram, the element that holds the current rows. Old versions of rows, and errors, lie beside it. */
export function dataSetOf(path: PathCount): PathCount | null {
  if (wordOf(path) !== "diffgram") return null;
  if (path.children.size === 0) return path;
  return [...path.children.values()].find((child) => !["before", "errors"].includes(wordOf(child))) ?? null;
}
