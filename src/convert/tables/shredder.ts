// Shreds elements into rows of related tables, one tag at a time. It holds only the open elements, and gives out each
// row when its element ends. This is the slow path: rows/assembly/tables.ts takes what is whole on a tape and plain.

import { refuseProtectedSpace } from "../../mapping/exact.js";
import { isDataAttribute, isInstanceAttribute, isNil } from "../../mapping/nil.js";
import {
  type ColumnRule,
  type ElementRule,
  ruleFor,
  type TableRule,
  type TableRules,
  uriOf,
} from "../../mapping/tables/rules.js";
import { prefixedName } from "../../selector/name-tests.js";
import { RECORD } from "../../tree/branch.js";
import type { Node } from "../../tree/node.js";
import { isNoText, plain, type Text } from "../../tree/text.js";
import { isPreserved, valueFrom } from "../../tree/values.js";
import { messageOf, quoted, withPosition, XmlError } from "../../util/errors.js";
import { hasOuterSpace, isBlank } from "../../util/grammar.js";
import { hinted, option } from "../../util/hints.js";
import { type Limits, overLimit } from "../../util/limits.js";
import {
  joinedText,
  nothingOpen,
  type OpenElement,
  type OpenElements,
  type OpenRow,
  UNMAPPED,
} from "./open-elements.js";

export interface ShredderHost {
  readonly limits: Limits;
  /** The id of an element at the beginning of the document being read. */
  readonly firstId: number;
  /** Throws if the column cannot hold the text. */
  check(column: ColumnRule, text: string): void;
  write(row: OpenRow): void;
}

export class Shredder {
  open: OpenElements = nothingOpen();
  /** In a thread: how many of the open elements were inherited. Their rows are the main thread's to write. */
  inherited = 0;
  private readonly rules: TableRules;
  private readonly host: ShredderHost;

  constructor(rules: TableRules, host: ShredderHost) {
    this.rules = rules;
    this.host = host;
  }

  /** The rule of the innermost open element. */
  get rule(): ElementRule | null {
    const element = this.open.elements.at(-1);
    return element ? (this.rules.elements[element.rule] ?? null) : this.rules.top;
  }

  /** Notes that the innermost open element has a child. */
  addChild(): void {
    const parent = this.open.elements.at(-1);
    if (!parent || parent.hasChildren) return;
    parent.hasChildren = true;
    if (isBlank(parent.text)) parent.text = "";
  }

  /** Opens the ancestors of a part's first record, outermost first, with nothing in their rows. `firstId` is that of their document. */
  inherit(ancestors: readonly Node[], firstId: number): void {
    this.open = { ...nothingOpen(), shift: firstId - this.host.firstId };
    for (const node of ancestors) this.push(node, ruleFor(node, this.rule), false).hasChildren = true;
    for (const { cells } of this.open.rows) cells.fill(null);
    this.open.shift = 0;
    this.inherited = ancestors.length;
  }

  enter(node: Node): void {
    const { elements, rows } = this.open;
    const rule = ruleFor(node, this.rule);
    const row = rows.at(-1);
    const isInline = rule !== null && rule.table === null;
    const isSecond = isInline && !elements[elements.length - 1].isSurplus && (row as OpenRow).seen.includes(rule.slot);
    if (!rule && (!row || !this.rules.json.rescue))
      throw this.misfit(`no table or column for the element ${quoted(node.name)}`, node);
    if (isSecond && !this.rules.json.rescue) throw this.misfit(`columns for only one ${quoted(node.name)} here`, node);
    const isSurplus = isSecond || (isInline && elements[elements.length - 1].isSurplus);
    if (isInline && !isSurplus) row?.seen.push(rule.slot);
    this.addChild();
    this.push(node, rule, isSurplus);
    if (rule?.kind) this.set(rule.kind, prefixedName(node.name, node.namespace, this.rules.kindPrefixes), node);
    this.setAttributes(node, rule);
  }

  text(text: Text | null, owner: Node): void {
    const element = this.open.elements.at(-1);
    const piece = this.rule?.text?.isVerbatim && !isNoText(text) ? plain(text) : valueFrom(text, owner);
    if (!element || piece === null) return;
    if (!element.hasChildren && isBlank(element.text)) element.text = piece;
    else if (!isBlank(piece)) element.text = joinedText(element.text, piece);
    if (element.text.length > this.host.limits.textBytes)
      throw withPosition(overLimit(this.host.limits, "textBytes"), owner._errorDetails);
  }

  /** Without a node, it ends an element that another reading has opened. */
  leave(node: Node | null): void {
    const { elements, rows } = this.open;
    const { rule } = this;
    const { hasChildren, text } = elements[elements.length - 1];
    const isOwn = elements.length > this.inherited;
    if (isOwn && !rule?.isWhole) {
      const isMissing = isBlank(text) && (hasChildren || !node || isNil(node));
      const isBare = !rule && !isMissing && !node?._attributeList.length;
      if (rule?.text ? !isMissing : !isBlank(text) || isBare) this.set(rule?.text ?? null, text, node);
    }
    elements.pop();
    this.inherited = Math.min(this.inherited, elements.length);
    const row = rule?.table ? rows.pop() : undefined;
    if (row && isOwn) this.host.write(row);
  }

  /** Takes an element that has been built. The records in it have come before. */
  whole(top: Node): void {
    for (let node = top; ; ) {
      const isDone = node !== top && (node._flags & RECORD) !== 0;
      if (!isDone && this.descend(node)) {
        node = node._first as Node;
        continue;
      }
      if (!isDone) this.leave(node);
      for (; node !== top; this.leave(node)) {
        this.text(node._tail, node._up as Node);
        if (node._next) break;
        node = node._up as Node;
      }
      if (node === top) return;
      node = node._next as Node;
    }
  }

  /** Enters a built element, and gives whether its children come next. */
  private descend(node: Node): boolean {
    this.enter(node);
    const { rule } = this;
    if (!rule?.isWhole) {
      this.text(node._unpacked()._text, node);
      return node._first !== null;
    }
    if (rule.wholeMarkup) this.set(rule.wholeMarkup, node.toXml(), node);
    if (rule.text && !isNil(node)) this.set(rule.text, node.textContent, node);
    if (rule.markup && !isNil(node)) this.set(rule.markup, node.innerXml(), node);
    return false;
  }

  private push(node: Node, rule: ElementRule | null, isSurplus: boolean): OpenElement {
    const element = { name: node.name, rule: rule?.id ?? UNMAPPED, isSurplus, hasChildren: false, text: "" };
    if (rule?.table) this.open.rows.push(this.newRow(rule.table, node, 0));
    this.open.elements.push(element);
    return element;
  }

  /** An attribute's row has an id of its own by `index`, which is less than its distance from the tag's beginning. */
  private newRow(table: TableRule, node: Node, index: number): OpenRow {
    const { open } = this;
    const wanted = this.host.firstId + open.shift + (node.position?.offset ?? 0) + index;
    const id = Math.max(wanted, open.lastId + 1);
    open.shift += id - wanted;
    open.lastId = id;
    const parent = open.rows.at(-1);
    const cells = table.columns.map((): string | null => null);
    cells[0] = String(id);
    if (parent && table.parentId) cells[table.parentId.index] = String(parent.id);
    if (!parent && table.source) cells[table.source.index] = node.source;
    return { table: table.index, id, depth: open.elements.length, cells, seen: [], rescued: [], rescuedLength: 0 };
  }

  private setAttributes(node: Node, rule: ElementRule | null): void {
    const list = node._attributeList;
    for (let at = 0; at < list.length; at += 2) {
      const [name, text] = [list[at], list[at + 1]];
      const column = rule?.attributes.find(name, uriOf(name, node, rule.attributes, null));
      if (column) this.set(column, text, node, name);
      else if (rule?.wholeMarkup || !isDataAttribute(name, node)) continue;
      else if (this.rules.json.fromSchema && isInstanceAttribute(name, node)) continue;
      else if (rule?.otherAttributes) this.writeAttribute(rule.otherAttributes, node, at);
      else this.set(null, text, node, name);
    }
  }

  private writeAttribute(table: TableRule, node: Node, at: number): void {
    const { kind, text } = table.element;
    const row = this.newRow(table, node, at / 2 + 1);
    for (const [index, column] of [kind, text].entries())
      if (column) row.cells[column.index] = node._attributeList[at + index];
    this.host.write(row);
  }

  /** Puts a value of the innermost open element into its column, or else into `_rescued`. */
  private set(column: ColumnRule | null, text: string, node: Node | null, attribute?: string): void {
    const { elements, rows } = this.open;
    const row = rows[rows.length - 1];
    let problem = `no column for ${attribute ? `the attribute ${quoted(attribute)}` : `the text ${quoted(text)}`}`;
    const isProtected = Boolean(column?.type) && !attribute && this.hasProtectedSpace(text, node);
    if (column?.type && isBlank(text) && !isProtected) return;
    if (column && !elements[elements.length - 1].isSurplus && row.cells[column.index] === null) {
      try {
        if (isProtected) refuseProtectedSpace();
        if (column.type) this.host.check(column, text);
        row.cells[column.index] = text;
        return;
      } catch (error) {
        problem = `a column ${quoted(column.name)} that cannot hold ${quoted(text)}: ${messageOf(error)}`;
      }
    }
    if (!this.rules.json.rescue) throw this.misfit(problem, node);
    const steps = [...elements.slice(row.depth + 1).map(({ name }) => name), ...(attribute ? [`@${attribute}`] : [])];
    const path = steps.join("/") || ".";
    row.rescued.push([path, text]);
    row.rescuedLength += path.length + text.length;
    if (row.rescuedLength > this.host.limits.recordBytes)
      throw withPosition(overLimit(this.host.limits, "recordBytes"), node?._errorDetails ?? {});
  }

  /** For an element's value. The other modes have trimmed all that the document does not protect. */
  private hasProtectedSpace(text: string, node: Node | null): boolean {
    if (this.rules.exhaustive !== true || !hasOuterSpace(text) || !node) return false;
    return node._scope.whitespace !== "preserve" || !isBlank(text) || isPreserved(node);
  }

  private misfit(problem: string, node: Node | null): XmlError {
    const advice = this.open.rows.length > 0 ? hinted`; ${option("rescue")} keeps what does not fit` : "";
    return new XmlError("ERR_XML_MAPPING", hinted`The mapping has ${problem}${advice}`, node?._errorDetails);
  }
}
