// Sections 4.5 to 4.7: opens all the files that `externalRef` and `include` name.

import { quotedName } from "../../../util/errors.js";
import { hinted } from "../../../util/hints.js";
import { badSchema, checkExpandedSize, type Files, type SchemaFile } from "../../files.js";
import { isCompact } from "../../language.js";
import { parseCompact } from "../compact/index.js";
import type { Syntax } from "../syntax.js";
import { parseXmlSyntax } from "../xml-syntax.js";

/** A file, read for one inherited namespace. */
export interface Module {
  readonly root: Syntax;
  readonly ns: string;
  /** What each `externalRef` and `include` in it leads to. */
  readonly targets: ReadonlyMap<Syntax, Module>;
}

interface Link {
  readonly syntax: Syntax;
  readonly ns: string;
}

function linksIn(syntax: Syntax, inherited: string, links: Link[] = []): Link[] {
  const ns = syntax.attributes.ns ?? inherited;
  if (syntax.kind === "externalRef" || syntax.kind === "include") links.push({ syntax, ns });
  for (const child of syntax.children) linksIn(child, ns, links);
  return links;
}

export function readModules(files: Files): Promise<Module> {
  const known = new Map<SchemaFile, Map<string, Module>>();
  const unfinished = new Set<SchemaFile>();
  let characters = 0;

  async function read(file: SchemaFile, ns: string): Promise<Module> {
    characters += file.text.length;
    checkExpandedSize(characters);
    const root = isCompact(file) ? parseCompact(file, ns) : parseXmlSyntax(file);
    const targets = new Map<Syntax, Module>();
    unfinished.add(file);
    for (const link of linksIn(root, ns)) targets.set(link.syntax, await follow(link, file));
    unfinished.delete(file);
    const module = { root, ns, targets };
    known.set(file, (known.get(file) ?? new Map()).set(ns, module));
    return module;
  }

  async function follow({ syntax, ns }: Link, from: SchemaFile): Promise<Module> {
    const { href = "" } = syntax.attributes;
    const errorAt = (reason: string) => badSchema(`The file ${quotedName(href)} ${reason}`, syntax.position);
    if (href.includes("#")) throw errorAt("is named with a fragment, which RELAX NG does not allow");
    const file = await files.open(from, href, null);
    if ("failure" in file) throw badSchema(hinted`A file of the schema is missing: ${file.failure}`, syntax.position);
    if (unfinished.has(file)) throw errorAt("leads back to itself");
    const module = known.get(file)?.get(ns) ?? (await read(file, ns));
    if (syntax.kind === "include" && module.root.kind !== "grammar")
      throw errorAt("is included, so it must be a grammar");
    return module;
  }

  return read(files.roots[0], "");
}
