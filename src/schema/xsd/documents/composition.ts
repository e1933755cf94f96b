// Follows include, import and redefine (Part 1, 4.2) to all the documents of a schema.

import type { Node } from "../../../tree/node.js";
import { quotedName } from "../../../util/errors.js";
import { hinted, type Reason } from "../../../util/hints.js";
import { badSchema, checkExpandedSize, type Files, type SchemaFile, treeOf } from "../../files.js";
import { namespaceWords, XML } from "../../names.js";
import { Document, statedNamespace } from "./document.js";
import type { SchemaDocument, Syntax } from "./syntax.js";
import { XML_NAMESPACE_FILE } from "./xml-namespace.js";

interface ParsedFile {
  readonly file: SchemaFile;
  readonly tree: Node;
  readonly namespace: string;
  /** The target namespaces that it has been read for. A file that states none can be included in several. */
  readonly documents: Map<string, Document>;
}

export class Composition {
  /** Each document comes after the ones that it names, as far as cycles allow. */
  readonly documents: Document[] = [];
  readonly failures = new Map<string, Reason>();
  /** What each `include` and `redefine` led to. */
  private readonly targets = new Map<Syntax, Document>();
  private readonly parsed = new Map<SchemaFile, ParsedFile>();
  private readonly files: Files;
  private characters = 0;

  constructor(files: Files) {
    this.files = files;
  }

  async read(): Promise<void> {
    for (const root of this.files.roots) await this.add(this.parse(root));
    if (this.failures.has(XML) && !this.hasNamespace(XML)) await this.add(this.parse(XML_NAMESPACE_FILE));
  }

  /** The document that a `redefine` names, and all that this includes or redefines. */
  reachOf(redefine: Syntax): ReadonlySet<SchemaDocument | undefined> {
    const reach = new Set([this.targets.get(redefine)]);
    for (const document of reach) for (const child of document?.root.children ?? []) reach.add(this.targets.get(child));
    return reach;
  }

  private hasNamespace(namespace: string): boolean {
    return this.documents.some(({ targetNamespace }) => targetNamespace === namespace);
  }

  private parse(file: SchemaFile): ParsedFile {
    const known = this.parsed.get(file);
    if (known) return known;
    const tree = treeOf(file);
    const parsed = { file, tree, namespace: statedNamespace(file, tree), documents: new Map() };
    this.parsed.set(file, parsed);
    return parsed;
  }

  private async add(parsed: ParsedFile, namespace = parsed.namespace): Promise<Document> {
    const known = parsed.documents.get(namespace);
    if (known) return known;
    this.characters += parsed.file.text.length;
    checkExpandedSize(this.characters);
    const document = new Document(parsed.file, parsed.tree, namespace);
    parsed.documents.set(namespace, document);
    for (const child of document.root.children) {
      if (child.kind === "import") await this.import(child, document);
      else if (child.kind === "include" || child.kind === "redefine") await this.include(child, document);
    }
    this.documents.push(document);
    return document;
  }

  private async import({ attributes, position }: Syntax, from: Document): Promise<void> {
    const namespace = attributes.get("namespace") ?? "";
    const found = await this.files.open(from.file, attributes.get("schemaLocation") ?? null, namespace || null);
    if ("failure" in found) return this.noteFailure(namespace, found.failure);
    const parsed = this.parse(found);
    if (parsed.namespace !== namespace) throw badSchema(mismatch(parsed, "import", namespace), position);
    // Sets of schemas that are used together often each bring a copy of a common one.
    const isCopy = this.documents.some(
      ({ file, targetNamespace }) => targetNamespace === namespace && (namespace === XML || file.text === found.text),
    );
    if (!isCopy) await this.add(parsed);
  }

  private async include(syntax: Syntax, from: Document): Promise<void> {
    const { targetNamespace } = from;
    const found = await this.files.open(from.file, syntax.attributes.get("schemaLocation") as string, null);
    if ("failure" in found) {
      if (syntax.children.length > 0)
        throw badSchema(hinted`<redefine> needs its file, but ${found.failure}`, syntax.position);
      return this.noteFailure(targetNamespace, found.failure);
    }
    const parsed = this.parse(found);
    if (parsed.namespace !== "" && parsed.namespace !== targetNamespace)
      throw badSchema(mismatch(parsed, syntax.kind, targetNamespace), syntax.position);
    this.targets.set(syntax, await this.add(parsed, targetNamespace));
  }

  private noteFailure(namespace: string, failure: Reason): void {
    if (!this.failures.has(namespace)) this.failures.set(namespace, failure);
  }
}

function mismatch({ file, namespace }: ParsedFile, kind: string, wanted: string): string {
  const name = file.name === null ? "its file" : quotedName(file.name);
  return `This <${kind}> is for ${namespaceWords(wanted)}, but ${name} is for ${namespaceWords(namespace)}`;
}
