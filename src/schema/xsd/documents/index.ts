import { quoted, quotedName } from "../../../util/errors.js";
import { badSchema, type Files } from "../../files.js";
import { Composition } from "./composition.js";
import { qualifiedName } from "./properties.js";
import { checkRedefinition } from "./redefinition.js";
import type { Definitions, SymbolSpace, Syntax } from "./syntax.js";

type Named = Record<SymbolSpace, Map<string, Syntax>>;

const spaceOf = ({ kind }: Syntax): SymbolSpace => (kind.endsWith("Type") ? "type" : (kind as SymbolSpace));

const subjectOf = (definition: Syntax): string =>
  `The ${spaceOf(definition)} ${quoted(qualifiedName(definition).local)}`;

function twice(verb: string, first: Syntax, second: Syntax): Error {
  const { line, source } = first.position;
  const file = source && source !== second.position.source ? ` of ${quotedName(source)}` : "";
  return badSchema(`${subjectOf(second)} is already ${verb} at line ${line}${file}`, second.position);
}

function define(named: Named, definition: Syntax): void {
  const { key } = qualifiedName(definition);
  const earlier = named[spaceOf(definition)].get(key);
  if (earlier) throw twice("defined", earlier, definition);
  named[spaceOf(definition)].set(key, definition);
}

/** Replaces each original with its redefinition, a child of `redefine`. */
function redefine(named: Named, originals: Map<Syntax, Syntax>, syntax: Syntax, composition: Composition): void {
  const reach = composition.reachOf(syntax);
  for (const definition of syntax.children) {
    const name = qualifiedName(definition);
    const original = named[spaceOf(definition)].get(name.key);
    const isReached = original && reach.has(original.document);
    if (original && originals.has(original) && (!isReached || original.document === syntax.document))
      throw twice("redefined", original, definition);
    if (!isReached || original.kind !== definition.kind)
      throw badSchema(
        `The redefined file has no <${definition.kind}> named ${quoted(name.local)}`,
        definition.position,
      );
    checkRedefinition(definition, name);
    originals.set(definition, original);
    named[spaceOf(definition)].set(name.key, definition);
  }
}

/** Reads all the files of an XSD, and gives what they define. */
export async function readDefinitions(files: Files): Promise<Definitions> {
  const composition = new Composition(files);
  await composition.read();
  const named: Named = {
    type: new Map(),
    element: new Map(),
    attribute: new Map(),
    group: new Map(),
    attributeGroup: new Map(),
    notation: new Map(),
  };
  const originals = new Map<Syntax, Syntax>();
  const topLevel = composition.documents.flatMap(({ root }) => root.children);
  for (const syntax of topLevel) if (syntax.attributes.has("name")) define(named, syntax);
  for (const syntax of topLevel) if (syntax.kind === "redefine") redefine(named, originals, syntax, composition);
  return { named, originals, failures: composition.failures };
}
