// What one run of the compiler keeps: what is built, what is being built, and what has to wait.

import { quoted, type XmlError } from "../../../util/errors.js";
import { hinted, type Reason } from "../../../util/hints.js";
import { badSchema } from "../../files.js";
import { type Name, shown } from "../../names.js";
import type { ElementDeclaration, IdentityConstraint } from "../components.js";
import type { Definitions, SymbolSpace, Syntax } from "../documents/syntax.js";

/** The longest chain of definitions of which each holds or refers to the next. An element's type starts a new one. */
const LONGEST_CHAIN = 500;
/** The most particles, attributes and substitutes in a schema, with what is shared counted at each use. */
const MAX_PARTS = 5_000_000;

const SPACE_WORDS: Readonly<Record<SymbolSpace, string>> = {
  type: "type",
  element: "global element",
  attribute: "global attribute",
  group: "group",
  attributeGroup: "attribute group",
  notation: "notation",
};

export const errorAt = ({ position }: Syntax, reason: Reason): XmlError => badSchema(reason, position);

interface Entry {
  /** Null while it is being built. */
  component: object | null;
  /** The length of the longest chain that starts here. */
  height: number;
}

export class Compilation {
  readonly definitions: Definitions;
  readonly identities = new Map<string, IdentityConstraint>();
  /** Elements get their types afterwards, and in this order, since a type may hold its own element. */
  readonly untyped: [ElementDeclaration, Syntax][] = [];
  /** The checks that must wait until every element has its type. */
  readonly checks: (() => void)[] = [];
  private readonly entries = new Map<Syntax, Entry>();
  private readonly open: Entry[] = [];
  private parts = 0;

  constructor(definitions: Definitions) {
    this.definitions = definitions;
  }

  /** The component of `syntax`, which is built the first time. */
  once<Component extends object>(syntax: Syntax, build: () => Component): Component {
    const entry = this.entries.get(syntax) ?? this.enter(syntax, build);
    if (!entry.component) throw errorAt(syntax, circleWords(syntax));
    const user = this.open.at(-1);
    if (user) user.height = Math.max(user.height, entry.height + 1);
    return entry.component as Component;
  }

  private enter(syntax: Syntax, build: () => object): Entry {
    const entry: Entry = { component: null, height: 1 };
    this.entries.set(syntax, entry);
    if (this.open.push(entry) <= LONGEST_CHAIN) entry.component = build();
    this.open.pop();
    if (entry.component && entry.height <= LONGEST_CHAIN) return entry;
    throw errorAt(syntax, `Definitions build on one another more than ${LONGEST_CHAIN} deep`);
  }

  /** The definition that `from` refers to. */
  find(space: SymbolSpace, name: Name, from: Syntax): Syntax {
    const found = this.definitions.named[space].get(name.key);
    if (!found) throw this.missing(SPACE_WORDS[space], name, from);
    return this.originalFor(found, from) ?? found;
  }

  missing(what: string, name: Name, from: Syntax): XmlError {
    const failure = this.definitions.failures.get(name.uri);
    const reason = `The schema does not define the ${what} ${shown(name, "")}`;
    return errorAt(from, failure ? hinted`${reason}: ${failure}` : reason);
  }

  /** In a redefinition, a reference to its own name means the original, except within its elements and attributes. */
  private originalFor(found: Syntax, from: Syntax): Syntax | undefined {
    for (let at: Syntax | null = from; at && at.kind !== "element" && at.kind !== "attribute"; at = at.parent) {
      const original = this.definitions.originals.get(at);
      if (original) return hasSameName(at, found) ? original : undefined;
    }
    return undefined;
  }

  spend(parts: number, syntax: Syntax): void {
    this.parts += parts;
    if (this.parts > MAX_PARTS)
      throw errorAt(syntax, `With its groups and bases written out, the schema has more than ${MAX_PARTS} parts`);
  }
}

const hasSameName = (a: Syntax, b: Syntax): boolean =>
  a.kind === b.kind &&
  a.attributes.get("name") === b.attributes.get("name") &&
  a.document.targetNamespace === b.document.targetNamespace;

function circleWords({ kind, attributes }: Syntax): string {
  const name = quoted(attributes.get("name") ?? "");
  if (kind === "element") return `The element ${name} is in its own substitution group`;
  if (kind === "group" || kind === "attributeGroup") return `The ${SPACE_WORDS[kind]} ${name} contains itself`;
  return `The type ${name} is derived from itself`;
}
