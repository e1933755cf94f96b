import { builtInType, restrictionOf } from "../../src/schema/datatypes/index.js";

export const scope = (bindings) => ({ uriOf: (prefix) => bindings[prefix] ?? (prefix === "" ? "" : null) });

export const NAMESPACES = scope({ p: "urn:a", q: "urn:a", r: "urn:b" });

const typeOf = (type) => (typeof type === "string" ? builtInType(type) : type);

/** A facet's value is a text, an array of them, or `{ fixed }`. */
export function restrict(base, facets) {
  const all = Object.entries(facets).flatMap(([name, values]) =>
    [values].flat().map((value) => ({
      name,
      text: String(typeof value === "object" ? value.fixed : value),
      isFixed: typeof value === "object",
      namespaces: NAMESPACES,
    })),
  );
  return restrictionOf(typeOf(base), all, null);
}

/** What was expected of a text. It must not matter what stands around the range. */
export function check(type, text, namespaces = NAMESPACES) {
  const verdicts = ["", "0", "-", " ", ":00Z", "a"].map((around) =>
    typeOf(type).check(around + text + around, around.length, around.length + text.length, namespaces),
  );
  if (new Set(verdicts).size > 1) throw new Error(`The verdict on ${text} depends on its neighbours`);
  return verdicts[0];
}

export const accepted = (type, texts) => texts.filter((text) => check(type, text) === null);

export const key = (type, text, namespaces = NAMESPACES) => typeOf(type).keyOf(text, namespaces);
