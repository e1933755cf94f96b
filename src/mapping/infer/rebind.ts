// Prepares a mapping for widening, so that its names and the new ones mean the same. A prefix that it matches as written
// is bound to the namespace that the documents have for it. Otherwise `a:id` and `b:id` would get a column each.

import type { StreamOptions } from "../../api/stream-options.js";
import { cached } from "../../util/cached.js";
import { quotedName, XmlError } from "../../util/errors.js";
import { localNameOf, prefixOf } from "../../util/grammar.js";
import type { MappingJson, NestedJson } from "../saved.js";
import { bindMapping, comparedNamesIn, namedStepsIn } from "./bind.js";
import { type Bindings, CanonicalNames } from "./namespaces.js";

interface Use {
  readonly prefix: string;
  readonly local: string;
  readonly isAttribute: boolean;
  /** Undefined if it matches as it is written. */
  readonly uri: string | undefined;
}

function usesIn({ pattern, namespaces, fields }: NestedJson, given: Bindings): Use[] {
  const inSelector = (selector: string, own = given): Use[] =>
    [
      ...namedStepsIn(selector).map(({ axis, test }) => ({ test, isAttribute: axis === "attribute", bindings: own })),
      ...comparedNamesIn(selector).map((test) => ({ test, isAttribute: false, bindings: {} as Bindings })),
    ].flatMap(({ test, isAttribute, bindings }) => {
      const prefix = prefixOf(test) ?? "";
      if (prefix === "*" || prefix === "xml" || (isAttribute && prefix === "")) return [];
      return {
        prefix,
        local: localNameOf(test),
        isAttribute,
        uri: Object.hasOwn(bindings, prefix) ? bindings[prefix] : undefined,
      };
    });
  return [
    ...inSelector(pattern, namespaces),
    ...fields.flatMap(({ selector, namespaces: own, mapping, kinds = {} }) => [
      ...inSelector(selector, own),
      ...[mapping ?? [], Object.values(kinds)].flat().flatMap((inner) => usesIn(inner, given)),
    ]),
  ];
}

/** Takes the namespaces of documents. */
type Survey = (names: CanonicalNames) => Promise<unknown>;

/** The URIs of the prefixes that match as written. Null if a prefix may stand for more than one. */
function resolve(unbound: readonly Use[], all: readonly Use[], seen: CanonicalNames, { onWarning }: StreamOptions) {
  const byPrefix = new Map<string, Use[]>();
  for (const use of unbound) cached(byPrefix, use.prefix, () => []).push(use);
  const localsIn = new Map(seen.allUris.map((uri) => [uri, new Set(seen.namesIn(uri).map(localNameOf))]));
  const uris = new Map<string, string>();
  const unused: string[] = [];
  for (const [prefix, uses] of byPrefix) {
    const found = [...new Set([...seen.urisOf(prefix, null, false), ...seen.urisOf(prefix, null, true)])];
    const named = found.filter((uri) => uses.some(({ local }) => localsIn.get(uri)?.has(local)));
    const [uri, other] = named.length > 0 ? named : found;
    if (other !== undefined) return null;
    if (uri !== undefined) uris.set(prefix, uri);
    else if (!seen.isAsWritten(prefix)) unused.push(prefix);
  }
  // A sender has dropped these prefixes. A new namespace with most of the same local names has taken their place.
  for (const prefix of unused) {
    const locals = [...new Set(byPrefix.get(prefix)?.map(({ local }) => local))];
    const taken = [...uris.values(), ...all.map(({ uri }) => uri)];
    const shareOf = (uri: string) => locals.filter((local) => localsIn.get(uri)?.has(local)).length / locals.length;
    const candidates = seen.allUris.filter((uri) => uri && !taken.includes(uri) && shareOf(uri) > 0);
    const [uri, other] = candidates.sort((a, b) => shareOf(b) - shareOf(a));
    if (uri === undefined) continue;
    if (shareOf(uri) < 0.5 || (other !== undefined && shareOf(other) === shareOf(uri))) return null;
    uris.set(prefix, uri);
    const names = prefix ? `prefix ${quotedName(prefix)}, which no document uses, is` : "names without a prefix are";
    onWarning?.(
      new XmlError(
        "ERR_XML_MAPPING",
        `The mapping's ${names} now bound to ${quotedName(uri)}, which has the same names`,
      ),
    );
  }
  return uris;
}

/** Gives the mapping, and the names for what is added to it. Those are null if they must be as written. */
export async function rebind(
  json: MappingJson,
  options: StreamOptions,
  survey: Survey | null,
): Promise<[MappingJson, CanonicalNames | null]> {
  const uses = usesIn(json, options.namespaces ?? {});
  const unbound = uses.filter(({ uri }) => uri === undefined);
  const names = new CanonicalNames(options.namespaces);
  for (const { prefix, uri, isAttribute } of uses) if (uri !== undefined) names.prefer(prefix, uri, isAttribute);
  if (unbound.length === 0) return [json, names];
  const isAlsoBound = ({ prefix }: Use) => uses.some((use) => use.uri !== undefined && use.prefix === prefix);
  if (!survey || json.exhaustive === "values" || unbound.some(isAlsoBound)) return [json, null];

  const seen = new CanonicalNames();
  await survey(seen);
  const uris = resolve(unbound, uses, seen, options);
  if (!uris) return [json, null];
  // Unbound, these names read documents with a default namespace and without one. That is given up only for a gain.
  const usual = uris.get("");
  if (usual !== undefined && !seen.namesIn(usual).some((name) => !name.startsWith("@") && name.includes(":")))
    uris.delete("");
  for (const { prefix, isAttribute } of unbound) {
    const uri = uris.get(prefix);
    if (uri === undefined) names.keepAsWritten(prefix);
    else names.prefer(prefix, uri, isAttribute);
  }
  return [uris.size > 0 ? { ...json, ...bindMapping(json, names, Object.fromEntries(uris)) } : json, names];
}
