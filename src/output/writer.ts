import type { Attributes } from "../backends/tape/attributes.js";
import { attributesXml, nameXml, textXml } from "../tree/markup.js";
import { Node } from "../tree/node.js";
import { DEFAULT_SCOPE, type Scope } from "../tree/scope.js";
import { DECLARATION, elementXml, indentOf, XML_RULES, type XmlOptions } from "../tree/xml.js";
import { badOption } from "../util/errors.js";
import { checkOptions, FLAG } from "../util/option-rules.js";
import { type Destination, type DestinationOptions, Output, openerOf } from "./destination.js";

/** Options for `writer`. Unlike `toXml`, a writer begins with an XML declaration unless `declaration` is false. */
export interface WriterOptions extends XmlOptions, DestinationOptions {}

interface OpenElement {
  readonly name: string;
  readonly scope: Scope;
  /** The line break and indentation before its end tag; null once indenting would change its text. */
  margin: string | null;
  hasChildren: boolean;
}

/**
 * Writes one document a piece at a time; create one with `writer`. Await each call: it resolves when the destination
 * can take more.
 */
export class Writer {
  private readonly output: Output;
  private readonly indent: string;
  private readonly open: OpenElement[] = [];
  private hasRoot = false;
  private closing: Promise<void> | null = null;

  /** @internal */
  constructor(destination: Destination, options: WriterOptions) {
    checkOptions(options, { ...XML_RULES, end: FLAG });
    this.output = new Output(openerOf(destination, options));
    this.indent = indentOf(options);
    if (options.declaration ?? true) this.output.add(DECLARATION);
  }

  /** Writes a start tag. The element stays open until `end`. */
  start(name: string, attributes?: Attributes): Promise<void> {
    return this.element((outer, margin) => {
      const list = new Node(name, null, attributes)._attributeList;
      const xml = `<${nameXml(name)}${attributesXml(list)}>`;
      const scope = outer.inside(list);
      this.open.push({ name, scope, margin: scope.isPreserved ? null : margin, hasChildren: false });
      return xml;
    });
  }

  /** Writes a whole element, declaring the namespaces that it inherits and that are not in effect here. */
  node(node: Node): Promise<void> {
    return this.element((scope, margin) => {
      if (!(node instanceof Node)) throw badOption("node() needs a Node");
      return elementXml(node, scope, margin === null ? "" : this.indent, margin ?? "");
    });
  }

  /** Writes text in the open element, escaped as needed. */
  text(text: string): Promise<void> {
    return this.write(() => {
      const parent = this.innermost("text()");
      if (typeof text !== "string") throw badOption("text() needs a string");
      const xml = textXml(text);
      parent.margin = null;
      return xml;
    });
  }

  /** Writes the end tag of the innermost open element. */
  end(): Promise<void> {
    return this.write(() => {
      const { name, margin, hasChildren } = this.innermost("end()");
      this.open.pop();
      return `${(hasChildren && margin) || ""}</${name}>`;
    });
  }

  /**
   * Finishes the destination. An incomplete document is discarded with an error, so that it cannot pass for a whole
   * one.
   */
  close(): Promise<void> {
    this.closing ??= this.finish();
    return this.closing;
  }

  /** Abandons the document: a file stays as it was, and a stream is destroyed. After `close` this does nothing. */
  async abort(): Promise<void> {
    await this.closing?.catch(() => {});
    await this.output.discard(badOption("The writer was aborted"));
  }

  private async finish(): Promise<void> {
    const unfinished = this.open.at(-1);
    if (unfinished || !this.hasRoot) {
      await this.output.discard(
        badOption(
          unfinished ? `close() came before the end() of <${unfinished.name}>` : "close() came before any element",
        ),
      );
    }
    this.output.add("\n");
    await this.output.commit();
  }

  private innermost(call: string): OpenElement {
    const element = this.open.at(-1);
    if (!element) throw badOption(`${call} needs an open element`);
    return element;
  }

  private element(make: (scope: Scope, margin: string | null) => string): Promise<void> {
    return this.write(() => {
      const parent = this.open.at(-1);
      if (!parent && this.hasRoot) throw badOption("A document has only one root element");
      const line = parent?.margin ? parent.margin + this.indent : null;
      const xml = make(parent?.scope ?? DEFAULT_SCOPE, parent ? line : this.indent ? "\n" : null);
      if (parent) parent.hasChildren = true;
      this.hasRoot = true;
      return (line ?? "") + xml;
    });
  }

  /** A rejected call writes nothing, and the writer stays usable. */
  private write(make: () => string): Promise<void> {
    try {
      if (this.closing) throw badOption("The writer is closed");
      this.output.add(make());
      return this.output.ready();
    } catch (error) {
      return Promise.reject(error);
    }
  }
}

/**
 * Creates a writer, which streams an XML document to a file or a stream in constant memory.
 * @param destination A path or a stream. A file appears only when `close` succeeds.
 * @example
 * ```js
 * const out = writer("cheap.xml", { indent: 2 });
 * await out.start("books");
 * for await (const book of stream("books.xml", "book[price < 10]")) await out.node(book);
 * await out.end();
 * await out.close();
 * ```
 */
export function writer(destination: Destination, options: WriterOptions = {}): Writer {
  return new Writer(destination, options);
}
