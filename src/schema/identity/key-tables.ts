// Unique, key and keyref constraints, Part 1 section 3.11.4, a tag at a time.

import { quoted } from "../../util/errors.js";
import type { SimpleType } from "../datatypes/simple-type.js";
import type { Name, Namespaces } from "../names.js";
import type { Document } from "../pass/checker.js";
import type { IdentityConstraint, NameTest } from "../xsd/components.js";
import { InheritedKeys } from "./inherited-keys.js";
import { leads, passes } from "./paths.js";
import { constraintWords, type Found, Scope } from "./scope.js";
import { type Allowance, copyOf, type Mark, type Table } from "./table.js";

/** What an element or attribute holds. */
export interface Content {
  /** Null unless it has a simple type. */
  readonly type: SimpleType | null;
  /** Null if it is nil or invalid. */
  readonly text: string | null;
  readonly namespaces: Namespaces;
  readonly isNillable: boolean;
}

/** An open element that a selector has matched. */
interface Selection {
  readonly scope: Scope;
  readonly depth: number;
  /** By field. */
  readonly values: (Found | null)[];
}

/** A field that matches an open element or, if it has `tests`, the attributes that pass one. */
interface Match {
  readonly selection: Selection;
  readonly field: number;
  readonly depth: number;
  readonly tests: NameTest[];
}

/** Gets the elements that declare constraints, and their descendants. Depths count from the outermost of them. */
export class KeyTables {
  private readonly document: Document;
  private readonly allowance: Allowance;
  private depth = 0;
  /** By depth. Serials number the elements in the order of reading. */
  private readonly names: Name[] = [];
  private readonly serials: number[] = [];
  private readonly inherited: (Map<IdentityConstraint, InheritedKeys> | undefined)[] = [];
  private serial = 0;
  /** Stacks, innermost last. */
  private readonly scopes: Scope[] = [];
  private readonly selections: Selection[] = [];
  private readonly elementMatches: Match[] = [];
  /** The matches for the latest start tag. */
  private attributeMatches: Match[] = [];

  constructor(document: Document, allowance: Allowance) {
    this.document = document;
    this.allowance = allowance;
  }

  get isActive(): boolean {
    return this.depth > 0;
  }

  /** Whether a field matches the current element. */
  get wantsText(): boolean {
    return this.elementMatches.at(-1)?.depth === this.depth;
  }

  /** Just after `start`, whether a field may match an attribute. */
  get wantsAttributes(): boolean {
    return this.depth > 0 && this.attributeMatches.length > 0;
  }

  start(name: Name, constraints: readonly IdentityConstraint[]): void {
    const depth = ++this.depth;
    this.names[depth] = name;
    this.serials[depth] = ++this.serial;
    if (this.attributeMatches.length > 0) this.attributeMatches = [];
    if (constraints.length > 0) this.openScopes(constraints);
    for (const scope of this.scopes)
      if (this.selects(scope)) this.selections.push({ scope, depth, values: scope.constraint.fields.map(() => null) });
    for (const selection of this.selections)
      for (let field = 0; field < selection.values.length; field++) this.matchField(selection, field);
  }

  private openScopes(constraints: readonly IdentityConstraint[]): void {
    const scopes = constraints.map((constraint) => new Scope(constraint, this.depth, this.allowance));
    for (const scope of scopes) {
      scope.target = scopes.find(({ constraint }) => constraint === scope.constraint.refer) ?? null;
      scope.target?.referrers.push(scope);
      this.scopes.push(scope);
    }
  }

  private selects({ constraint, depth }: Scope): boolean {
    for (const path of constraint.selector.alternatives) if (leads(path, this.names, depth, this.depth)) return true;
    return false;
  }

  private matchField(selection: Selection, field: number): void {
    const { depth } = this;
    let isMatch = false;
    let tests: NameTest[] | null = null;
    for (const path of selection.scope.constraint.fields[field].alternatives) {
      if (!leads(path, this.names, selection.depth, depth)) continue;
      if (!path.attribute) isMatch = true;
      else if (tests) tests.push(path.attribute);
      else tests = [path.attribute];
    }
    if (isMatch) this.elementMatches.push({ selection, field, depth, tests: [] });
    if (tests) this.attributeMatches.push({ selection, field, depth, tests });
  }

  attribute(name: Name, type: SimpleType | null, text: string | null, namespaces: Namespaces): void {
    for (const match of this.attributeMatches)
      if (match.tests.some((test) => passes(test, name)))
        this.fill(match, { type, text, namespaces, isNillable: false });
  }

  end(content: Content): void {
    const { depth, selections, scopes } = this;
    while (this.wantsText) this.fill(this.elementMatches.pop() as Match, content);
    while (selections.at(-1)?.depth === depth) this.complete(selections.pop() as Selection);
    if (scopes.at(-1)?.depth === depth || this.inherited[depth]) this.closeScopes();
    this.depth--;
  }

  private fill({ selection, field }: Match, { type, text, namespaces, isNillable }: Content): void {
    const { scope, values } = selection;
    let error: string | null = null;
    if (values[field]) error = "matches more than one element or attribute";
    else if (!type) error = "matches something that has no simple type";
    else if (isNillable && scope.constraint.kind === "key") error = "matches a nillable element";
    if (error) this.reportField(scope, field, error);
    const serial = this.serials[this.depth];
    if (error || !type || text === null) values[field] = { serial, key: null, text: "" };
    else values[field] = { serial, key: copyOf(type.keyOf(text, namespaces)), text: copyOf(text) };
  }

  private complete({ scope, values }: Selection): void {
    const missing = values.indexOf(null);
    if (missing >= 0 && scope.constraint.kind === "key") this.reportField(scope, missing, "is missing");
    if (values.every((value) => value !== null && value.key !== null)) scope.add(values as Found[], this.document);
  }

  private reportField({ constraint }: Scope, field: number, error: string): void {
    this.document.report(
      `The field ${quoted(constraint.fields[field].text)} of the ${constraintWords(constraint)} ${error}`,
    );
  }

  private closeScopes(): void {
    const { depth, scopes } = this;
    const inherited = this.inherited[depth];
    this.inherited[depth] = undefined;
    const own = new Map<IdentityConstraint, Table<Mark>>();
    for (const scope of scopes.splice(scopes.findLastIndex((scope) => scope.depth < depth) + 1)) {
      const { refer } = scope.constraint;
      if (refer) scope.resolve(refer, inherited?.get(refer), this.document);
      else own.set(scope.constraint, scope.keys);
    }
    for (const [key, keys] of inherited ?? []) own.set(key, keys.joinedWith(own.get(key)));
    for (const [key, table] of own) this.passUp(key, table);
  }

  /** A table outlives its element only if a keyref further out may need it. */
  private passUp(key: IdentityConstraint, table: Table<Mark>): void {
    if (table.size === 0 || !this.scopes.some(({ constraint }) => constraint.refer === key)) {
      table.clear();
      return;
    }
    const ofParent = this.inherited[this.depth - 1] ?? new Map<IdentityConstraint, InheritedKeys>();
    const keys = ofParent.get(key) ?? new InheritedKeys(this.allowance);
    this.inherited[this.depth - 1] = ofParent.set(key, keys);
    keys.inherit(table);
  }

  /** Abandons this many open elements, for recovery. What fields found in them may be read again. */
  leave(count: number): void {
    const depth = Math.max(0, this.depth - count);
    if (depth === this.depth) return;
    const isLeft = (open: { depth: number } | undefined) => open !== undefined && open.depth > depth;
    while (isLeft(this.elementMatches.at(-1))) this.elementMatches.pop();
    while (isLeft(this.selections.at(-1))) this.selections.pop();
    while (isLeft(this.scopes.at(-1))) this.scopes.pop()?.clear();
    for (const tables of this.inherited.splice(depth + 1)) for (const keys of tables?.values() ?? []) keys.clear();
    for (const { values } of this.selections)
      for (const [field, value] of values.entries())
        if (value && value.serial >= this.serials[depth + 1]) values[field] = null;
    this.depth = depth;
  }
}
