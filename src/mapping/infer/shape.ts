// From the path statistics of some elements to the fields that read all of them.

import type { FieldJson } from "../saved.js";
import { bindFields, kindFieldFor } from "./bind.js";
import { type Draft, levelByLevel, MAX_NAMES, ours, type Part, type PlannedField, WHOLE } from "./levels.js";
import type { CanonicalNames } from "./namespaces.js";
import { OTHERS, PathCount } from "./path-count.js";
import { stepTo } from "./records.js";
import type { Values } from "./values.js";

export interface ShapeOptions {
  /** Every value is text. */
  readonly text: boolean;
  /** Makes a field required, and so never null, if every element had it. */
  readonly strictCounts: boolean;
  /** Those of the statistics. The fields are bound to their namespaces. */
  readonly names?: CanonicalNames | null;
}

/** What a struct has besides the elements' content. With "additions", other fields read more of the same elements. */
type Extent = "kind and attributes" | "attributes" | "content only" | "additions";

interface Inner {
  readonly path: PathCount;
  readonly extent: Extent;
}

type Planned = PlannedField<Inner>;

/** The children that share one list: those whose relative order matters, and those with too many different names. */
function listedChildren({ children, count, isMerged }: PathCount): Set<PathCount> {
  const all = [...children.values()];
  if (isMerged && children.has(OTHERS)) return new Set(all);
  const areMany = children.has(OTHERS) || all.length > MAX_NAMES;
  const listed = new Set(all.filter((child) => child.recurs));
  for (const child of listed) for (const name of child.followers) listed.add(children.get(name) as PathCount);
  if (!areMany) return listed;
  const usual = all.filter((child) => child.name !== OTHERS && !listed.has(child) && child.count * 2 >= count);
  const apart = usual.length * 2 > MAX_NAMES ? [] : usual;
  return new Set(all.filter((child) => !apart.includes(child)));
}

/** The kinds in a shared struct that hold only elements. They stay so even if another kind has mixed content. */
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

const anyOf = (paths: readonly PathCount[]): string => paths.map(({ name }) => `name() = "${name}"`).join(" or ");

function mixedContentFields({ kinds, mayBeNil }: PathCount): Planned[] {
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

  kindOf(path: PathCount, extent: Extent): Planned[] {
    if (extent !== "kind and attributes") return [];
    const kinds = (path.kinds.length > 0 ? path.kinds : [path]).map(({ name }) => name);
    return [ours("kind", kindFieldFor(kinds, this.options.names))];
  }

  /** One level of fields. */
  fieldsOf(path: PathCount, extent: Extent): Planned[] {
    if (extent === "content only") return this.contentOf(path);
    const kind = this.kindOf(path, extent);
    if (path.isUnseen || path.attributes.has(OTHERS)) return [...kind, WHOLE];
    const attributes = path.dataAttributes.map(({ name, count, values }): Planned => {
      const field = this.valueField(`@${stepTo(name)}`, values, count, path.count);
      return { origin: { of: "attribute", name }, field };
    });
    return [...kind, ...attributes, ...this.contentOf(path, extent === "additions")];
  }

  private contentOf(path: PathCount, isAddition = false): Planned[] {
    if (path.isMixed) return mixedContentFields(path);
    const isEmpty = path.children.size === 0 && path.dataAttributes.length === 0;
    const hasValue =
      path.values.count > 0 || (path.values.isText && path.children.size === 0) || (isEmpty && !isAddition);
    const present = path.mayBeNil ? 0 : path.count;
    const value = hasValue ? [ours("value", this.valueField("text()", path.values, present, path.count))] : [];
    const listed = listedChildren(path);
    const apart = [...path.children.values()].filter((child) => !listed.has(child));
    const fields = [...value, ...apart.map((child) => this.childField(child, path))];
    if (listed.size === 0) return fields;
    const test = isAddition ? anyOf([...listed]) : noneOf(apart);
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

  /** `present` of `total` elements have the value, though it may be blank. */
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

function plannedFields(top: Inner, options: ShapeOptions): FieldJson[] {
  const planner = new Planner(options);
  const partOf = ({ path, extent }: Inner): Part => ({
    kind: planner.kindOf(path, extent).map(({ origin, field }) => ({ origin, field })),
    isOneElement: extent === "attributes",
    fields: () =>
      planner.fieldsOf(path, extent).map(({ inner, ...own }) => ({ ...own, inner: inner && partOf(inner) })),
  });
  const fields = levelByLevel(partOf(top));
  return options.names ? bindFields(fields, options.names) : fields;
}

export const fieldsFor = (records: PathCount, hasKind: boolean, options: ShapeOptions): FieldJson[] =>
  plannedFields({ path: records, extent: hasKind ? "kind and attributes" : "attributes" }, options);

/** The fields for the parts of some elements that a mapping does not read yet. */
export const addedFieldsFor = (unmapped: PathCount, text: boolean, names: CanonicalNames | null): FieldJson[] =>
  plannedFields({ path: unmapped, extent: "additions" }, { text, strictCounts: false, names });
