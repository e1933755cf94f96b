// From the census of some elements to the fields that read all of them.

import type { FieldJson, NestedJson } from "../mapping/saved.js";
import { keysOf, type Origin } from "./keys.js";
import { OTHERS, PathCount } from "./path-count.js";
import { stepTo } from "./records.js";
import type { Values } from "./values.js";

/** Past either, the rest of a subtree is its XML. */
const MOST_COLUMNS = 1000;
const MOST_LEVELS = 10;
/** An element with more names among its children than this has the rare ones in one list. */
const MOST_NAMES = 250;

export interface ShapeOptions {
  /** Every value is text. */
  readonly text: boolean;
  /** What every element had is required, and so has no null in its type. */
  readonly strictCounts: boolean;
}

type Draft = Omit<FieldJson, "key">;

/** What a struct has besides the elements' content. */
type Extent = "kind and attributes" | "attributes" | "content only";

/** A field, and the elements that it is still to be given a mapping for. */
interface Planned {
  readonly origin: Origin;
  readonly field: Draft;
  readonly inner?: { readonly path: PathCount; readonly extent: Extent };
}

const ours = (name: string, field: Draft): Planned => ({ origin: { of: "ours", name }, field });
const KIND = ours("kind", { count: "one", selector: "name()" });
const WHOLE = ours("xml", { count: "one", selector: ".", type: "wholeMarkup" });

/** The children that share one list: those whose order among each other says something, and those of too many names. */
function listedChildren({ children, count, isMerged }: PathCount): Set<PathCount> {
  const all = [...children.values()];
  if (isMerged && children.has(OTHERS)) return new Set(all);
  const areMany = children.has(OTHERS) || all.length > MOST_NAMES;
  const listed = new Set(all.filter((child) => child.recurs));
  for (const child of listed) for (const name of child.followers) listed.add(children.get(name) as PathCount);
  if (!areMany) return listed;
  const usual = all.filter((child) => child.name !== OTHERS && !listed.has(child) && child.count * 2 >= count);
  const apart = usual.length * 2 > MOST_NAMES ? [] : usual;
  return new Set(all.filter((child) => !apart.includes(child)));
}

/** Of the kinds that share a struct, those that hold only elements. Prose in another kind does not make them prose. */
function containersAmong(kinds: readonly PathCount[]): PathCount[] {
  return [...new Set(kinds.map(({ name }) => name))].flatMap((name) => {
    const kind = PathCount.merged(
      kinds.filter((path) => path.name === name),
      name,
    );
    return name !== OTHERS && kind.children.size > 0 && kind.values.count === 0 ? [kind] : [];
  });
}

const noneOf = (paths: readonly PathCount[]): string => paths.map(({ name }) => `name() != "${name}"`).join(" and ");

function proseFields({ kinds, mayBeNil }: PathCount): Planned[] {
  const containers = containersAmong(kinds);
  const selector = containers.length > 0 ? `self::*[${noneOf(containers)}]` : ".";
  const count = mayBeNil || containers.length > 0 ? "optional" : "one";
  const apart = containers.map(
    (path): Planned => ({
      origin: { of: "element", name: path.name },
      field: { count: "optional", selector: `self::*[name() = "${path.name}"]` },
      inner: { path, extent: "content only" },
    }),
  );
  return [ours("text", { count, selector }), ours("xml", { count, selector, type: "markup" }), ...apart];
}

class Planner {
  private readonly options: ShapeOptions;

  constructor(options: ShapeOptions) {
    this.options = options;
  }

  /** One level of fields. */
  fieldsOf(path: PathCount, extent: Extent): Planned[] {
    if (extent === "content only") return this.contentOf(path);
    const kind = extent === "kind and attributes" ? [KIND] : [];
    if (path.isUnseen || path.attributes.has(OTHERS)) return [...kind, WHOLE];
    const attributes = path.dataAttributes.map(({ name, count, values }): Planned => {
      const field = this.valueField(`@${stepTo(name)}`, values, count, path.count);
      return { origin: { of: "attribute", name }, field };
    });
    return [...kind, ...attributes, ...this.contentOf(path)];
  }

  private contentOf(path: PathCount): Planned[] {
    if (path.isProse) return proseFields(path);
    const hasValue = path.values.count > 0 || (path.children.size === 0 && path.dataAttributes.length === 0);
    const present = path.mayBeNil ? 0 : path.count;
    const value = hasValue ? [ours("value", this.valueField("text()", path.values, present, path.count))] : [];
    const listed = listedChildren(path);
    const apart = [...path.children.values()].filter((child) => !listed.has(child));
    const fields = [...value, ...apart.map((child) => this.childField(child, path))];
    if (listed.size === 0) return fields;
    const test = noneOf(apart);
    const list = ours("children", { count: "many", selector: test ? `*[${test}]` : "*" });
    return [...fields, { ...list, inner: { path: PathCount.merged([...listed]), extent: "kind and attributes" } }];
  }

  private childField(child: PathCount, parent: PathCount): Planned {
    const origin = { of: "element", name: child.name } as const;
    const selector = stepTo(child.name);
    const present = child.mayBeNil ? 0 : child.count;
    const isLeaf = child.children.size === 0 && child.dataAttributes.length === 0;
    // A list of values has no null for a nil element.
    if (!isLeaf || (child.repeats && child.mayBeNil)) {
      const count = child.repeats ? "many" : this.countOf(present === parent.count);
      return { origin, field: { count, selector }, inner: { path: child, extent: "attributes" } };
    }
    if (!child.repeats) return { origin, field: this.valueField(selector, child.values, present, parent.count) };
    return {
      origin,
      field: { count: "many", selector, ...(child.values.count === child.count && this.typeOf(child.values)) },
    };
  }

  /** `present` of `total` elements have it, perhaps blank. */
  private valueField(selector: string, values: Values, present: number, total: number): Draft {
    const type = this.typeOf(values);
    return { count: this.countOf(present === total && (!type.type || values.count === total)), selector, ...type };
  }

  private typeOf(values: Values): Pick<Draft, "type" | "scale"> {
    return this.options.text ? {} : values.type;
  }

  private countOf(isAlwaysThere: boolean): "one" | "optional" {
    return isAlwaysThere && this.options.strictCounts ? "one" : "optional";
  }
}

/** Level by level, so that it is the deepest that are left as XML. */
export function fieldsFor(records: PathCount, hasKind: boolean, options: ShapeOptions): FieldJson[] {
  const planner = new Planner(options);
  const top: NestedJson = { pattern: "*", fields: [] };
  const queue: { path: PathCount; extent: Extent; mapping: NestedJson; level: number }[] = [
    { path: records, extent: hasKind ? "kind and attributes" : "attributes", mapping: top, level: 1 },
  ];
  let columns = 1;
  for (const { path, extent, mapping, level } of queue) {
    const wanted = planner.fieldsOf(path, extent);
    const fits =
      columns + wanted.length - 1 <= MOST_COLUMNS && (level < MOST_LEVELS || !wanted.some(({ inner }) => inner));
    const planned = fits ? wanted : extent === "kind and attributes" ? [KIND, WHOLE] : [WHOLE];
    const keys = keysOf(planned.map(({ origin }) => origin));
    columns += planned.length - 1;
    mapping.fields = planned.map(({ field, inner }, index) => {
      if (!inner) return { key: keys[index], ...field };
      const nested = { pattern: inner.extent === "attributes" ? field.selector : "*", fields: [] };
      queue.push({ ...inner, mapping: nested, level: level + 1 });
      return { key: keys[index], ...field, mapping: nested };
    });
  }
  return top.fields;
}
