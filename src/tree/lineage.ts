// What an element inherits from its ancestors: its path and its namespaces.

import { declaredPrefix, localNameOf, prefixOf } from "../util/grammar.js";
import type { Branch } from "./branch.js";
import { type ElementPath, TOP } from "./path.js";
import type { Scope } from "./scope.js";

export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";

/** A cached path is checked against the ancestors' paths at each use, so moves and renames need not invalidate it. */
export function pathOf(element: Branch): string {
  let highestStale: Branch | null = null;
  for (let at: Branch | null = element; at; at = at._up) {
    const { _path: path, _up: up } = at;
    if (!path || path.parent !== (up ? up._path : TOP) || path.name !== at.name) highestStale = at;
  }
  if (highestStale === element) renew(element);
  else if (highestStale) {
    const stale = [element];
    for (let at = element; at !== highestStale; at = at._up as Branch) stale.push(at._up as Branch);
    for (let index = stale.length - 1; index >= 0; index--) renew(stale[index]);
  }
  return (element._path as ElementPath).path;
}

function renew(element: Branch): void {
  element._path = (element._up?._path ?? TOP).child(element.name);
}

/** Whether the element's namespaces come from its scope first, rather than from its present ancestors. */
const carriesScope = (element: Branch): boolean => element._up === null || element._hasMoved;

export const declarationOf = (prefix: string): string => (prefix === "" ? "xmlns" : `xmlns:${prefix}`);

export function namespaceOf(element: Branch, prefix: string): string | null {
  if (prefix === "xml") return XML_NAMESPACE;
  const declaration = declarationOf(prefix);
  for (let at: Branch | null = element; at; at = at._up) {
    const uri = at._attr(declaration) ?? (carriesScope(at) ? at._scope.uriOf(prefix) : null);
    if (uri !== null) return uri || null;
  }
  return null;
}

/** How the element writes the attribute that a caller names with a prefix of the `namespaces` option. Else `name`. */
export function writtenNameOf(element: Branch, name: string): string {
  const namespaces = element._scope.selectorNamespaces;
  const prefix = namespaces && prefixOf(name);
  const uri = prefix ? namespaces.get(prefix) : undefined;
  if (uri === undefined || element._attr(name) !== null) return name;
  const local = localNameOf(name);
  const isMeant = (written: string) => {
    if (localNameOf(written) !== local || declaredPrefix(written) !== null) return false;
    const own = prefixOf(written);
    return ((own && namespaceOf(element, own)) ?? "") === uri;
  };
  return element._attributeList.find((written, index) => index % 2 === 0 && isMeant(written)) ?? name;
}

/**
 * The namespace declarations and `xml:space` that the element inherits, and that are not in effect at its destination.
 */
export function missingDeclarations(element: Branch, isTop: boolean, inEffect: Scope): string[] {
  if (!isTop && !element._hasMoved) return [];
  let prefixes = carriesScope(element) ? element._scope.prefixes : [];
  for (let at = isTop ? element._up : null; at; at = at._up) {
    if (at._scopeInside === at._scope && !at._scope.hasBindings) continue;
    const declared = at._attributeList.flatMap((name, index) => (index % 2 === 0 ? (declaredPrefix(name) ?? []) : []));
    prefixes = [...(carriesScope(at) ? at._scope.prefixes : []), ...declared, ...prefixes];
  }
  const losesSpace = element._scope.isPreserved && !inEffect.isPreserved && element._attr("xml:space") === null;
  if (prefixes.length === 0 && !losesSpace) return prefixes;
  const declarations = [...new Set(prefixes)].flatMap((prefix) => {
    const uri = namespaceOf(element, prefix) ?? "";
    const isMissing = element._attr(declarationOf(prefix)) === null && uri !== (inEffect.uriOf(prefix) ?? "");
    return isMissing ? [declarationOf(prefix), uri] : [];
  });
  return losesSpace ? [...declarations, "xml:space", "preserve"] : declarations;
}
