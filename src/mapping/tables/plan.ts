// From shapes to tables, by what the literature calls inlining: an element that repeats is a table, and all other values
// are columns of the nearest table above them.
//
//   <order id="1"><customer><name/></customer><line/><line/></order>   →   order(id, customer_name), line(value)
//
// A plan always widens a mapping, which may be the empty one. What that mapping has keeps its name, order and type.

import { quoted } from "../../util/errors.js";
import { hasWrittenPrefix } from "../infer/namespaces.js";
import type { MappingChange } from "../infer/widen.js";
import { Names, nameOf } from "./names.js";
import { MAX_COLUMNS } from "./rules.js";
import {
  OTHER_ATTRIBUTES,
  OTHER_CHILDREN,
  OWN_NAME,
  pathOf,
  stepsOf,
  type TableColumnJson,
  type TableJson,
} from "./saved.js";
import { emptyShape, type Shape, type ValueShape } from "./shape.js";

type Steps = readonly string[];

const XML_TYPES: readonly unknown[] = ["markup", "wholeMarkup"];
const ATTRIBUTES: Shape = { ...emptyShape(), value: {} };
/** The numeric types that hold all the values of another, if their scale is enough. */
const HOLDERS: Readonly<Record<string, readonly string[]>> = {
  integer: ["bigInteger", "fixed", "bigFixed", "decimal", "double"],
  bigInteger: ["bigFixed"],
  fixed: ["bigFixed", "decimal", "double"],
  day: ["date"],
};

const holds = (column: TableColumnJson, { type, scale = 0, isUnknown }: ValueShape): boolean =>
  !column.type ||
  isUnknown === true ||
  ((column.type === type || HOLDERS[type ?? ""]?.includes(column.type)) && scale <= (column.scale ?? scale));

/** A table while it is planned. */
class Draft {
  name: string;
  /** The names of a new table's element and its ancestors, outermost first. */
  readonly lineage: Steps;
  readonly from: { parent: Draft | null; path: string }[] = [];
  readonly columns: TableColumnJson[];
  /** The names that each new column would like, the best first. */
  readonly wishes = new Map<TableColumnJson, readonly string[]>();
  /** By their paths. */
  readonly children = new Map<string, Draft>();
  /** The paths of the elements whose values are in its rows. */
  readonly elements = new Set(["."]);
  readonly shapes = new Set<Shape>();

  constructor(name: string, columns: readonly TableColumnJson[], lineage: Steps = []) {
    this.name = name;
    this.columns = [...columns];
    this.lineage = lineage;
    for (const { path } of columns) this.noteElements(stepsOf(path));
  }

  noteElements(steps: Steps): void {
    for (let length = steps.length; length > 0; length--) this.elements.add(pathOf(steps.slice(0, length)));
  }

  adopt(child: Draft, path: string, isTop: boolean): void {
    this.children.set(path, child);
    this.noteElements(stepsOf(path).slice(0, -1));
    child.from.push({ parent: isTop ? null : this, path });
  }

  columnAt(steps: Steps, isXml = false): TableColumnJson | undefined {
    const wanted = pathOf(steps);
    return this.columns.find(({ path, type }) => path === wanted && XML_TYPES.includes(type) === isXml);
  }

  add(steps: Steps, { type, scale, whitespace }: ValueShape, ...wishes: readonly string[]): void {
    const column: TableColumnJson = {
      name: "",
      path: pathOf(steps),
      ...(type && { type }),
      ...(scale !== undefined && { scale }),
    };
    if (whitespace) column.whitespace = whitespace;
    this.columns.push(column);
    this.wishes.set(column, wishes);
  }

  /** An element keeps its name before an attribute does, and a short path before a long one. */
  nameColumns(): void {
    const names = new Names(this.columns.map(({ name }) => name));
    const rankOf = ({ path }: TableColumnJson) =>
      path === OWN_NAME
        ? 0
        : stepsOf(path).length * 4 + (hasWrittenPrefix(path) ? 2 : 0) + (path.includes("@") ? 1 : 0);
    const ranked = [...this.wishes].map(([column, wishes]) => ({ column, wishes, rank: rankOf(column) }));
    for (const { column, wishes } of ranked.sort((a, b) => a.rank - b.rank)) column.name = names.take(...wishes);
  }
}

class Planner {
  readonly drafts: Draft[];
  /** The places where values will not fit the old columns. */
  readonly misfits: [Draft, string][] = [];
  /** Its children are the top tables. */
  private readonly top = new Draft("", []);
  private readonly byShape = new Map<Shape, Draft>();
  private readonly widths = new Map<Shape, number>();
  /** The shapes that are still to be added to their tables. A queue, since a chain of tables can be long. */
  private readonly waiting: [Draft, Shape][] = [];

  constructor(old: readonly TableJson[]) {
    this.drafts = old.map(({ name, columns }) => new Draft(name, columns));
    const byName = new Map(this.drafts.map((draft) => [draft.name, draft]));
    for (const [index, { from }] of old.entries())
      for (const { parent, path } of from)
        (byName.get(parent ?? "") ?? this.top).adopt(this.drafts[index], path, parent === undefined);
  }

  plan(top: Shape): void {
    this.addChildren(this.top, top, []);
    for (const [table, shape] of this.waiting) this.addElement(table, shape, []);
    this.waiting.length = 0;
  }

  /** How many columns an element would add to the row around it. */
  private widthOf(shape: Shape): number {
    let width = this.widths.get(shape);
    if (width !== undefined) return width;
    // An element that holds itself is too wide for any row.
    this.widths.set(shape, Infinity);
    width = shape.attributes.size + (shape.content === "mixed" ? 2 : shape.content === "opaque" || shape.value ? 1 : 0);
    for (const child of shape.children) if (!child.repeats && !child.isTable) width += this.widthOf(child.shape);
    this.widths.set(shape, width);
    return width;
  }

  private addTable(parent: Draft, steps: Steps, shape: Shape): void {
    const [path, last] = [pathOf(steps), steps[steps.length - 1]];
    const isShared = last === OTHER_CHILDREN || last === OTHER_ATTRIBUTES;
    let table = parent.children.get(path);
    if (!table) {
      const lineage = [...(parent.lineage.length > 0 ? parent.lineage : [parent.name]), ...steps].filter(Boolean);
      table = (isShared ? null : this.byShape.get(shape)) ?? new Draft("", [], lineage);
      if (table.from.length === 0) this.drafts.push(table);
      if (isShared) table.add([OWN_NAME], {}, "kind");
      parent.adopt(table, path, parent === this.top);
    }
    if (!isShared && !this.byShape.has(shape)) this.byShape.set(shape, table);
    if (!table.shapes.has(shape)) this.waiting.push([table, shape]);
    table.shapes.add(shape);
  }

  private addValue(table: Draft, steps: Steps, value: ValueShape, ...wishes: readonly string[]): void {
    const column = table.columnAt(steps);
    if (!column && table.columns.length < MAX_COLUMNS) table.add(steps, value, ...wishes);
    else if (!column) this.misfits.push([table, `has no room for ${quoted(pathOf(steps))}`]);
    else if (holds(column, value)) return;
    else if (table.wishes.has(column)) {
      delete column.type;
      delete column.scale;
    } else this.misfits.push([table, `has values that are not ${column.type} for its column ${quoted(column.name)}`]);
  }

  private addElement(table: Draft, shape: Shape, steps: Steps): void {
    const wishesFor = (...path: Steps) => [nameOf(path), nameOf(path, true)];
    const xml = table.columnAt(steps, true);
    if (xml?.type === "wholeMarkup") return;
    const below = steps.length === 0 ? "" : `${pathOf(steps)}/`;
    const hasChildren = () =>
      [...table.elements, ...table.children.keys()].some(
        (path) => path.startsWith(below) && /^[^@.]/.test(path.slice(below.length)) && !path.endsWith(OWN_NAME),
      );
    const mayBeXml = !xml && shape.content !== "plain" && table.columns.length + 2 <= MAX_COLUMNS && !hasChildren();
    const isXml = xml !== undefined || mayBeXml;
    table.noteElements(steps);
    if (shape.content === "opaque" && mayBeXml) {
      table.add(steps, { type: "wholeMarkup" }, ...wishesFor(...steps, "xml"));
      return;
    }
    if (shape.content !== "plain" && !isXml)
      this.misfits.push([table, `has mixed content in ${quoted(pathOf(steps))}`]);

    const hasOwnValue = shape.value !== null || shape.content === "mixed";
    const addOwnValue = () => {
      const path = isXml ? [...steps, "text"] : steps.length > 0 ? steps : ["value"];
      if (hasOwnValue) this.addValue(table, steps, shape.value ?? {}, ...wishesFor(...path));
      if (mayBeXml) table.add(steps, { type: "markup" }, ...wishesFor(...steps, "xml"));
    };
    // `price` comes before `price_currency`, but a row's own attributes before its text.
    if (steps.length > 0) addOwnValue();
    let hasOthers = shape.hasOtherAttributes;
    const sharesOthers = table.children.has(pathOf([...steps, OTHER_ATTRIBUTES]));
    for (const [name, value] of shape.attributes) {
      const path = [...steps, `@${name}`];
      if (!table.columnAt(path) && (sharesOthers || table.columns.length + 2 >= MAX_COLUMNS)) hasOthers = true;
      else this.addValue(table, path, value, ...wishesFor(...path), nameOf([...path, "attribute"], true));
    }
    if (hasOthers) this.addTable(table, [...steps, OTHER_ATTRIBUTES], ATTRIBUTES);
    if (steps.length === 0) addOwnValue();
    if (!isXml) this.addChildren(table, shape, steps);
  }

  private addChildren(table: Draft, { children, others }: Shape, steps: Steps): void {
    const shared = [...steps, OTHER_CHILDREN];
    const sharesOthers = table.children.has(pathOf(shared));
    const isKnown = (name: string) =>
      [table.children, table.elements].some((paths) => paths.has(pathOf([...steps, name])));
    // If the row cannot hold them all, the widest children get tables of their own.
    const candidates = children.filter(({ name, repeats, isTable }) => !isKnown(name) && !repeats && !isTable);
    const inlined = new Set<string>();
    let room = table === this.top ? -1 : MAX_COLUMNS - 2 - table.columns.length;
    for (const { name, shape } of candidates.sort((a, b) => this.widthOf(a.shape) - this.widthOf(b.shape) || 0)) {
      room -= this.widthOf(shape);
      if (room >= 0) inlined.add(name);
    }
    for (const { name, shape, repeats } of children) {
      const path = [...steps, name];
      const wasInlined = table.elements.has(pathOf(path));
      if (wasInlined && repeats) this.misfits.push([table, `has a row with more than one ${quoted(pathOf(path))}`]);
      if (sharesOthers && !isKnown(name)) this.addTable(table, shared, shape);
      else if (wasInlined || inlined.has(name)) this.addElement(table, shape, path);
      else this.addTable(table, path, shape);
    }
    if (others) this.addTable(table, shared, others);
  }
}

/** Its element's name, and then that with ever more ancestors in front. */
function wishesOf({ lineage }: Draft): string[] {
  const last = lineage[lineage.length - 1];
  const words = lineage.map((step) =>
    step === OTHER_CHILDREN ? "item" : step === OTHER_ATTRIBUTES ? "attribute" : step,
  );
  const shortest = Math.min(last === OTHER_CHILDREN || last === OTHER_ATTRIBUTES ? 2 : 1, words.length);
  const wishes = words.map((_, index) => nameOf(words.slice(-1 - index))).slice(shortest - 1);
  return [...wishes, nameOf(words.slice(-shortest), true)];
}

/** The tables depth first, so that each comes after its parent. */
function inDocumentOrder(drafts: readonly Draft[]): Draft[] {
  const order = new Set<Draft>();
  const stack = drafts.filter(({ from }) => from.some(({ parent }) => !parent)).reverse();
  for (let draft = stack.pop(); draft; draft = stack.pop())
    if (!order.has(draft) && order.add(draft)) stack.push(...[...draft.children.values()].reverse());
  return [...order];
}

/** A schema has many tables that stay empty, so there a clash leaves the plain name to the outermost element. */
function byDepth(drafts: readonly Draft[]): Draft[][] {
  const levels: Draft[][] = [];
  for (const draft of drafts) {
    levels[draft.lineage.length] ??= [];
    levels[draft.lineage.length].push(draft);
  }
  return levels.filter(Boolean);
}

/** `top` and `rare` are those of a `Survey`. */
export function planTables(
  { top, rare }: { top: Shape; rare?: Shape | undefined },
  old: readonly TableJson[] = [],
  onChange?: (change: MappingChange) => void,
): TableJson[] {
  const planner = new Planner(old);
  planner.plan(top);
  const usual = inDocumentOrder(planner.drafts).filter(({ name }) => name === "");
  const isTop = ({ from }: Draft) => from.some(({ parent }) => !parent);
  const inner = usual.filter((draft) => !isTop(draft));
  const [tops, usualCount] = [usual.filter(isTop), planner.drafts.length];
  if (rare) planner.plan(rare);
  const unusual = planner.drafts.slice(usualCount);
  const added = [...usual, ...unusual];
  const drafts = [...planner.drafts.slice(0, old.length), ...added];
  const names = new Names(old.map(({ name }) => name));
  for (const draft of tops) draft.name = names.take(...wishesOf(draft));
  for (const rivals of rare ? [...byDepth(inner), ...byDepth(unusual)] : [inner])
    for (const [index, name] of names.takeFairly(rivals.map(wishesOf)).entries()) rivals[index].name = name;
  for (const draft of drafts) draft.nameColumns();

  for (const { name, wishes } of drafts.slice(0, old.length))
    for (const column of wishes.keys())
      onChange?.({ kind: "added", message: `The column ${quoted(column.name)} of the table ${quoted(name)} is new` });
  for (const { name } of old.length > 0 ? added : [])
    onChange?.({ kind: "added", message: `The table ${quoted(name)} is new` });
  for (const message of new Set(planner.misfits.map(([{ name }, problem]) => `The table ${quoted(name)} ${problem}`)))
    onChange?.({ kind: "rescued", message });
  return drafts.map(({ name, from, columns }) => ({
    name,
    from: from.map(({ parent, path }) => (parent ? { parent: parent.name, path } : { path })),
    columns,
  }));
}
