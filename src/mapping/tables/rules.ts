// A mapping of related tables, compiled: a graph with a rule for each kind of element. The mapping may have been edited
// by hand, so nothing in it is trusted.

import type { Namespaces } from "../../selector/element.js";
import type { ResolvedName } from "../../selector/resolved-path.js";
import { Selector, toSelector } from "../../selector/selector.js";
import type { Node } from "../../tree/node.js";
import { quoted } from "../../util/errors.js";
import { isName, localNameOf, prefixOf } from "../../util/grammar.js";
import { FLAG, type Rules, TEXT, TEXTS } from "../../util/option-rules.js";
import { type BuiltIn, builtInOf, isVerbatim } from "../converters.js";
import { type Exhaustive, exactnessCheck } from "../exact.js";
import { checkMembers, converterOfType, LIST, madeAt, reject, TYPED, VERSION_1 } from "../from-json.js";
import { hasWrittenPrefix } from "../infer/namespaces.js";
import {
  OTHER_ATTRIBUTES,
  OTHER_CHILDREN,
  OWN_NAME,
  stepsOf,
  type TableColumnJson,
  type TableMapping,
} from "./saved.js";

const TOP: Rules = {
  ...{ version: VERSION_1, pattern: TEXT, namespaces: TEXTS, tables: LIST },
  ...{ onlyRecords: FLAG, withSource: FLAG, fromSchema: FLAG, rescue: FLAG },
};
const TABLE: Rules = { name: TEXT, from: LIST, columns: LIST };
const SOURCE: Rules = { parent: TEXT, path: TEXT };
const COLUMN: Rules = { name: TEXT, path: TEXT, ...TYPED };

/** PostgreSQL holds a row in 8 kB, and keeps each value of up to 24 bytes there. */
export const MAX_COLUMNS = 300;

export interface ColumnRule {
  readonly name: string;
  /** Among its table's columns. */
  readonly index: number;
  /** Null for text. */
  readonly type: BuiltIn | null;
  /** Its text keeps all its whitespace. */
  readonly isVerbatim: boolean;
  /** Throws if the text is no value of the type, or if conversion would lose part of it. */
  readonly convert: (text: string) => unknown;
}

export class TableRule {
  readonly name: string;
  readonly index: number;
  readonly element: ElementRule;
  readonly parents: TableRule[] = [];
  /** The generated ones too, but for `_rescued`. */
  readonly columns: ColumnRule[] = [];
  parentId: ColumnRule | null = null;
  source: ColumnRule | null = null;
  /** How many elements a row's values may come from. */
  elementCount = 0;

  constructor(name: string, index: number, element: (table: TableRule) => ElementRule) {
    this.name = name;
    this.index = index;
    this.element = element(this);
  }
}

/** Rules by the names of elements or attributes. */
export class ByName<Rule> {
  readonly entries: [ResolvedName, Rule][] = [];
  private readonly written = new Map<string, Rule>();
  private readonly expanded = new Map<string, Rule>();

  get usesNamespaces(): boolean {
    return this.expanded.size > 0;
  }

  /** A match by namespace comes first. `uri` matters only if `usesNamespaces`. */
  find(written: string, uri: string | null): Rule | undefined {
    return (
      (this.usesNamespaces && uri !== null ? this.expanded.get(`${localNameOf(written)} ${uri}`) : undefined) ??
      this.written.get(written)
    );
  }

  get({ name, uri }: ResolvedName): Rule | undefined {
    return uri === null ? this.written.get(name) : this.expanded.get(`${name} ${uri}`);
  }

  add(name: ResolvedName, rule: Rule): Rule {
    if (name.uri === null) this.written.set(name.name, rule);
    else this.expanded.set(`${name.name} ${name.uri}`, rule);
    this.entries.push([name, rule]);
    return rule;
  }
}

/** What becomes of an element: a row of its own, or some columns in the row around it. */
export class ElementRule {
  /** Among all rules. Stored state has it. */
  readonly id: number;
  /** Null if its values go into the row around it. */
  readonly table: TableRule | null;
  /** Among the elements of that row. */
  readonly slot: number;
  readonly attributes = new ByName<ColumnRule>();
  readonly children = new ByName<ElementRule>();
  otherAttributes: TableRule | null = null;
  otherChildren: ElementRule | null = null;
  /** The columns for its text, its name, its content as XML, and all of it as XML. */
  text: ColumnRule | null = null;
  kind: ColumnRule | null = null;
  markup: ColumnRule | null = null;
  wholeMarkup: ColumnRule | null = null;

  constructor(id: number, table: TableRule | null, slot: number) {
    this.id = id;
    this.table = table;
    this.slot = slot;
  }

  /** Its content goes into one cell, so it must be built before it is written. */
  get isWhole(): boolean {
    return this.markup !== null || this.wholeMarkup !== null;
  }

  childFor(name: string, uri: string | null): ElementRule | null {
    return this.children.find(name, uri) ?? this.otherChildren;
  }
}

export const uriOf = (
  name: string,
  element: Node,
  rules: ByName<unknown>,
  ofNoPrefix: string | null,
): string | null => {
  const prefix = prefixOf(name) ?? ofNoPrefix;
  return rules.usesNamespaces && prefix !== null ? (element._namespaceOf(prefix) ?? (prefix === "" ? "" : null)) : "";
};

export const ruleFor = (node: Node, outer: ElementRule | null): ElementRule | null =>
  outer?.childFor(node.name, uriOf(node.name, node, outer.children, "")) ?? null;

export class TableRules {
  readonly json: TableMapping;
  readonly pattern: Selector;
  readonly exhaustive: Exhaustive;
  /** The prefixes that `name()` gives. Null if it gives names as they are written. */
  readonly kindPrefixes: Namespaces | null;
  readonly tables: TableRule[];
  readonly elements: ElementRule[] = [];
  /** Its children are the top tables' elements. */
  readonly top = this.newElement(null, 0);

  constructor(json: TableMapping) {
    checkMembers(json, TOP, "");
    const { pattern, namespaces, tables } = json;
    this.json = json;
    this.pattern = madeAt("pattern", () => (namespaces ? new Selector(pattern, { namespaces }) : toSelector(pattern)));
    this.exhaustive = json.fromSchema ? "values" : true;
    const prefixes = Object.entries(json.fromSchema ? {} : (namespaces ?? {}));
    const written = prefixes.filter(([prefix]) => prefix === "" || hasWrittenPrefix(`${prefix}:`));
    this.kindPrefixes = written.length > 0 ? new Map(written) : null;
    const byName = new Map<string, TableRule>();
    const names = new Set<string>();
    this.tables = tables.map((table, index) => {
      checkMembers(table, TABLE, `tables[${index}]`);
      checkName(table.name, names, `tables[${index}].name`);
      if (/^\.|[/\\]/.test(table.name)) reject(`tables[${index}].name`, "it must be fit for a file");
      const rule = new TableRule(table.name, index, (own) => this.newElement(own, 0));
      byName.set(table.name, rule);
      return rule;
    });
    for (const table of this.tables) this.addSources(table, byName);
    for (const table of this.tables) this.addColumns(table);
  }

  private newElement(table: TableRule | null, slot: number): ElementRule {
    const rule = new ElementRule(this.elements.length, table, slot);
    this.elements.push(rule);
    return rule;
  }

  private resolve(step: string, at: string): ResolvedName {
    const name = step.replace(/^@/, "");
    if (!isName(name)) reject(at, `${quoted(step)} is no name of an element or attribute`);
    const prefix = prefixOf(name) ?? (name === step ? "" : null);
    const uri = prefix === null ? undefined : this.pattern.namespaces?.get(prefix);
    return uri === undefined ? { name, uri: null } : { name: localNameOf(name), uri };
  }

  /** The rule that the steps lead to within a row. */
  private elementAt(table: TableRule, steps: readonly string[], at: string): ElementRule {
    return steps.reduce((outer, step) => {
      if (step.startsWith("@")) reject(at, "an attribute can only be its last step");
      const name = this.resolve(step, at);
      const rule = outer.children.get(name) ?? outer.children.add(name, this.newElement(null, table.elementCount++));
      return rule.table ? reject(at, `it leads through the table ${quoted(rule.table.name)}`) : rule;
    }, table.element);
  }

  private addSources(table: TableRule, byName: ReadonlyMap<string, TableRule>): void {
    for (const [index, source] of this.json.tables[table.index].from.entries()) {
      const at = `tables[${table.index}].from[${index}]`;
      checkMembers(source, SOURCE, at);
      const steps = source.path.split("/");
      const last = steps.pop() as string;
      const parent =
        source.parent === undefined
          ? null
          : (byName.get(source.parent) ?? reject(at, `its parent ${quoted(source.parent)} is no table`));
      if (!parent && (steps.length > 0 || last === OTHER_ATTRIBUTES)) reject(at, "a top table's path must be one name");
      if (parent && !table.parents.includes(parent)) table.parents.push(parent);
      const outer = parent ? this.elementAt(parent, steps, at) : this.top;
      const isTaken = () => reject(at, "something else takes these elements");
      if (last === OTHER_ATTRIBUTES) outer.otherAttributes = outer.otherAttributes ? isTaken() : table;
      else if (last === OTHER_CHILDREN) outer.otherChildren = outer.otherChildren ? isTaken() : table.element;
      else if (last.startsWith("@") || outer.children.get(this.resolve(last, at))) isTaken();
      else outer.children.add(this.resolve(last, at), table.element);
    }
  }

  private addColumns(table: TableRule): void {
    const { from, columns } = this.json.tables[table.index];
    if (columns.length > MAX_COLUMNS) reject(`tables[${table.index}]`, `it has more than ${MAX_COLUMNS} columns`);
    this.addColumn(table, { name: "_id", type: "integer" }, "");
    if (table.parents.length > 0) table.parentId = this.addColumn(table, { name: "_parent_id", type: "integer" }, "");
    // A schema lets almost any element be a root, which is no reason to give each table this column.
    const sources = this.json.fromSchema ? from.slice(0, 1) : from;
    if ((!this.json.onlyRecords || this.json.withSource) && sources.some(({ parent }) => parent === undefined))
      table.source = this.addColumn(table, { name: "_source" }, "");
    const names = new Set(["_id", "_parent_id", "_source", "_rescued"]);
    for (const [index, json] of columns.entries()) {
      const at = `tables[${table.index}].columns[${index}]`;
      checkMembers(json, COLUMN, at);
      checkName(json.name, names, `${at}.name`);
      const column = this.addColumn(table, json, at);
      const steps = stepsOf(json.path);
      const last = steps.at(-1)?.startsWith("@") || steps.at(-1) === OWN_NAME ? (steps.pop() as string) : null;
      const element = this.elementAt(table, steps, at);
      const isMarkup = json.type === "markup" || json.type === "wholeMarkup";
      const role =
        last === OWN_NAME ? "kind" : last ? null : isMarkup ? (json.type as "markup" | "wholeMarkup") : "text";
      if (last && (isMarkup || (role && json.type))) reject(at, `its path does not go with the type ${json.type}`);
      const name = role ? null : this.resolve(last as string, at);
      if (role ? element[role] : name && element.attributes.get(name)) reject(at, "an earlier column has this value");
      if (role) element[role] = column;
      else element.attributes.add(name as ResolvedName, column);
    }
  }

  private addColumn({ columns }: TableRule, json: Omit<TableColumnJson, "path">, at: string): ColumnRule {
    const converter = converterOfType(json, at);
    const type = builtInOf(converter);
    const check = type && exactnessCheck(type, this.exhaustive);
    const convert = (text: string) => {
      const value = type ? (converter as (text: string) => unknown)(text) : text;
      check?.(text);
      return value;
    };
    columns.push({ name: json.name, index: columns.length, type, isVerbatim: isVerbatim(converter), convert });
    return columns[columns.length - 1];
  }
}

/** SQL, and some file systems, ignore case. */
function checkName(name: string, taken: Set<string>, at: string): void {
  if (name === "" || /\p{Cc}/u.test(name)) reject(at, "it must be a text without control characters");
  if (taken.has(name.toLowerCase())) reject(at, `the name ${quoted(name)} is taken`);
  taken.add(name.toLowerCase());
}
