// Warns of elements that a pattern misses though they have the local name that it asks for: `ns1:item` for `item` in the
// same namespace, or `item` in another namespace than the one that the pattern is bound to.

import type { Tape } from "../../backends/tape/tape.js";
import { lastStepOf } from "../../selector/pattern.js";
import type { Builder } from "../../tree/builder.js";
import type { DocumentName, Scope } from "../../tree/scope.js";
import { cached } from "../../util/cached.js";
import { quotedName, XmlError } from "../../util/errors.js";
import { localNameOf, prefixOf } from "../../util/grammar.js";
import { hinted, optionAdvice, type Reason } from "../../util/hints.js";
import { ownSlice } from "../../util/strings.js";
import type { Frame, Step } from "./frame.js";
import { Targets } from "./targets.js";

/** A document can have any number of prefixes and URIs. */
const MAX_REMEMBERED = 100;

export class NearMiss extends XmlError {}

interface Miss {
  readonly step: Step<unknown>;
  readonly name: string;
  /** Null if its prefix is undeclared. */
  readonly uri: string | null;
  /** Whether its parent has the pattern's prefix, for another namespace. */
  readonly looksForeign: boolean;
  /** The warning may come when the next document is being read. */
  readonly document: DocumentName | undefined;
}

const quotedUri = (uri: string | null): string =>
  uri ? `the namespace ${quotedName(uri)}` : uri === "" ? "no namespace" : "an undeclared namespace";

function reasonFor({ step, name, uri }: Miss): Reason {
  const missed = `The pattern's ${quotedName(step.test)} does not match ${quotedName(name)}`;
  if (step.uri !== null)
    return `${missed} in ${quotedUri(uri)}, since it is bound to ${quotedUri(step.uri)}. If the URI has changed, change it in "namespaces", or infer the mapping again`;
  const wildcard = `write ${quotedName(`*:${step.localName}`)}`;
  const binding = JSON.stringify({ [prefixOf(step.test) ?? ""]: uri });
  const fix = uri ? hinted`${optionAdvice("namespaces", `give \`namespaces: ${binding}\``)}, or ${wildcard}` : wildcard;
  return hinted`${missed}, which differs only in its prefix. To match it, ${fix}`;
}

const isOfRecords = (step: Step<unknown>): boolean => step.owner.role !== "keep";

export class NearMisses {
  private readonly builder: Builder;
  private readonly onWarning: (warning: XmlError) => void;
  private readonly near: Targets;
  /** The namespaces that each step has matched in. A bound step starts anew in each document. */
  private readonly matched = new Map<Step<unknown>, Set<string | null>>();
  /** The misses that later elements must decide on. */
  private readonly pending = new Map<string, Miss>();
  private readonly told = new Set<string>();
  /** Where a match was last noted. Records come in runs, so one in each is enough. */
  private sampled: { tape: Tape; scope: Scope; name: string } | null = null;

  constructor(builder: Builder, steps: readonly Step<unknown>[], onWarning: (warning: XmlError) => void) {
    const lastSteps = steps.filter(isOfRecords).map(lastStepOf);
    this.builder = builder;
    this.onWarning = onWarning;
    this.near = new Targets((name) =>
      lastSteps.some((step) => step.localName === localNameOf(name) && !step.couldMatch(name)),
    );
  }

  /** Whether the next element must be entered, though nothing in it can match. */
  mayBeInside(): boolean {
    return this.near.mayBeInside(this.builder.tape, this.builder.at);
  }

  /** The next element is known to match. */
  seeMatch(parent: Frame<unknown>): void {
    const { sampled, builder } = this;
    if (sampled?.tape !== builder.tape || sampled.scope !== builder.scope) this.see(parent, builder.name);
  }

  /** Looks at the next element. */
  see(parent: Frame<unknown>, name: string): void {
    const { sampled, builder } = this;
    const { active } = parent;
    for (let index = 0; index < active.length; index++) {
      const step = active[index];
      if (!name.endsWith(step.localName)) continue;
      const isNoted = sampled?.name === name && sampled.tape === builder.tape && sampled.scope === builder.scope;
      if (!(isNoted && step.uri === null && step.test === name)) this.judge(parent, name);
      return;
    }
  }

  private judge(parent: Frame<unknown>, name: string): void {
    const { builder } = this;
    const { tape, scope } = builder;
    const uri = builder.namespaceAt(builder.at);
    const steps = parent.active.filter(isOfRecords);
    const taking = steps.filter((step) => step.couldMatch(name) && (step.uri ?? uri) === uri);
    for (const step of taking) this.noteMatch(step, uri);
    if (taking.length > 0) this.sampled = { tape, scope, name };
    for (const step of taking.length > 0 ? [] : steps) {
      if (step.localName !== localNameOf(name)) continue;
      const prefix = prefixOf(step.test) ?? "";
      const outer = parent.parent && parent.node;
      const looksForeign = outer !== null && (outer.prefix ?? "") === prefix && (outer.namespace ?? "") !== uri;
      const miss = { step, name, uri, looksForeign, document: scope.reading.document };
      if (step.uri !== null) {
        // A document that knows the pattern's namespace has chosen another on purpose.
        const isKnown = scope.prefixes.some((declared) => scope.uriOf(declared) === step.uri);
        if (!isKnown && !(outer && (outer.namespace ?? "") === step.uri)) this.hold(miss);
      } else if (uri !== null && (scope.uriOf(prefix) === uri || this.matched.get(step)?.has(uri))) this.tell(miss);
      else this.hold(miss);
    }
  }

  private noteMatch(step: Step<unknown>, uri: string | null): void {
    const uris = cached(this.matched, step, () => new Set<string | null>());
    if (uris.has(uri) || uris.size === MAX_REMEMBERED) return;
    uris.add(uri && ownSlice(uri, 0, uri.length));
    for (const miss of this.pending.values()) if (miss.step === step && uri && miss.uri === uri) this.tell(miss);
  }

  private hold(miss: Miss): void {
    const key = `${miss.step.id} ${miss.name} ${miss.uri}`;
    if (this.pending.size < MAX_REMEMBERED && !this.pending.has(key)) this.pending.set(key, miss);
  }

  private tell(miss: Miss): void {
    if (this.told.has(miss.name) || this.told.size === MAX_REMEMBERED) return;
    this.told.add(miss.name);
    this.onWarning(new NearMiss("ERR_XML_MAPPING", reasonFor(miss), { ...miss.document }));
  }

  endDocument(): void {
    for (const [key, miss] of this.pending) {
      if (miss.step.uri === null) continue;
      this.pending.delete(key);
      if (!this.matched.has(miss.step)) this.tell(miss);
    }
    for (const step of this.matched.keys()) if (step.uri !== null) this.matched.delete(step);
    this.sampled = null;
  }

  /** A step that has matched nothing has no namespace to compare with. In a part, it may have matched elsewhere. */
  end(isPart: boolean): void {
    this.endDocument();
    for (const miss of this.pending.values())
      if (!this.matched.has(miss.step) && !(isPart && miss.looksForeign)) this.tell(miss);
    this.pending.clear();
  }
}
