// Writes a schema's names into selectors, so that they match by URI.

import { parseSelector } from "../../../selector/parser.js";
import { type AxisStep, expressionsIn } from "../../../selector/syntax.js";
import { prefixOf } from "../../../util/grammar.js";
import { type Name, XML, XSI } from "../../names.js";

export type NamedStep = AxisStep & { readonly test: string };

/** The steps of a selector that test the name of an element or attribute, those in predicates too. */
export const namedStepsIn = (selector: string): NamedStep[] =>
  [...expressionsIn(parseSelector(selector))]
    .flatMap((expression) => (expression.type === "path" ? expression.steps : []))
    .filter(
      (step): step is NamedStep => step.type === "axis" && step.axis !== "instruction" && (step.test ?? "*") !== "*",
    );

export class Prefixes {
  /** URIs by prefix. "" is for elements with no prefix, and is absent if those can match as they are written. */
  private readonly uris: Map<string, string>;

  constructor(given: Readonly<Record<string, string>>, usual: string | null) {
    this.uris = new Map(Object.entries({ ...(usual !== null && { "": usual }), ...given }));
    if (!this.uris.has("xsi")) this.uris.set("xsi", XSI);
  }

  get areAsWritten(): boolean {
    return !this.uris.has("");
  }

  uriOf(prefix: string): string | undefined {
    return this.uris.get(prefix);
  }

  prefixFor(uri: string): string {
    if (uri === XML) return "xml";
    for (const [prefix, own] of this.uris) if (prefix && own === uri) return prefix;
    let number = 1;
    while (this.uris.has(`ns${number}`)) number++;
    this.uris.set(`ns${number}`, uri);
    return `ns${number}`;
  }

  element({ uri, local }: Name): string {
    return uri === (this.uris.get("") ?? "") ? local : `${this.prefixFor(uri)}:${local}`;
  }

  attribute({ uri, local }: Name): string {
    return uri === "" ? local : `${this.prefixFor(uri)}:${local}`;
  }

  /** Only the prefixes that the selector uses. */
  namespacesFor(selector: string): { namespaces?: Record<string, string> } {
    const used = namedStepsIn(selector).map(({ axis, test }) => prefixOf(test) ?? (axis === "attribute" ? null : ""));
    const namespaces = this.bindingsOf(used);
    return Object.keys(namespaces).length > 0 ? { namespaces } : {};
  }

  bindingsOf(prefixes: readonly (string | null)[]): Record<string, string> {
    return Object.fromEntries([...this.uris].filter(([prefix]) => prefixes.includes(prefix)));
  }
}
