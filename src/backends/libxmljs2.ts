import { ATTRIBUTE } from "../util/grammar.js";
import { after, BEGINNING } from "../util/position.js";
import type { Backend } from "./backend.js";
import { backendPackage } from "./packages.js";
import { undefinedEntity } from "./prolog/references.js";

type Attribute = [local: string, prefix: string, uri: string, value: string];
type Declaration = [prefix: string | null, uri: string];

interface PushParser {
  on(event: string, listener: (...values: never[]) => void): void;
  push(text: string, isLast?: boolean): void;
}

/** Faults against the namespaces specification alone, after which libxml2 goes on with the names intact. */
const ABOUT_NAMESPACES =
  /^Namespace prefix .* is not defined|^xmlns(:\S+)?: .* is not a valid URI|^Namespaced Attribute/;

const qualified = (prefix: string | null, local: string): string => (prefix ? `${prefix}:${local}` : local);

/** libxml2 gives namespace declarations apart from other attributes. The tag as written has their order. */
function inDocumentOrder(tag: string, attributes: Attribute[], declarations: Declaration[]): string[] {
  const pairs = attributes.map(([local, prefix, , value]): [string, string] => [qualified(prefix, local), value]);
  if (!tag.includes("xmlns")) return pairs.flat();
  const values = new Map(pairs).set("xmlns:xml", "http://www.w3.org/XML/1998/namespace");
  for (const [prefix, uri] of declarations) values.set(prefix ? `xmlns:${prefix}` : "xmlns", uri ?? "");
  return [...tag.matchAll(ATTRIBUTE)].flatMap(([, , name]) => {
    const value = values.get(name);
    if (value === undefined) throw new Error(`Attribute ${name} was dropped`);
    return [name, value];
  });
}

export const libxmljs2: Backend = {
  name: "libxmljs2",
  createParser(sink) {
    const parser = new (backendPackage<{ SaxPushParser: new () => PushParser }>("libxmljs2").SaxPushParser)();
    // Nothing stops libxml2 within a push, so the first fault is kept, and all after it ignored.
    let fault: unknown = null;
    function on<Values extends unknown[]>(event: string, listener: (...values: Values) => void): void {
      parser.on(event, (...values) => {
        try {
          if (!fault) listener(...(values as unknown as Values));
        } catch (error) {
          fault = error;
        }
      });
    }

    let lastTag = "";
    on(
      "startElementNS",
      (local: string, attributes: Attribute[], prefix: string | null, _: string, declarations: Declaration[]) => {
        sink.startElement(qualified(prefix, local), inDocumentOrder(lastTag, attributes, declarations));
        lastTag = "";
      },
    );
    on("endElementNS", () => sink.endElement());
    on("characters", (text: string) => sink.text(text));
    on("cdata", (text: string) => sink.cdata(text));
    on("error", (message: string) => {
      const entity = /^Entity '(.*)' not defined/.exec(message);
      if (entity) throw undefinedEntity(entity[1]);
      if (!ABOUT_NAMESPACES.test(message)) throw new Error(message.split("\n")[0]);
    });
    // It parses nothing until it has four bytes to guess the encoding from.
    parser.push('<?xml version="1.0"?>');

    let position = BEGINNING;
    let uncounted = "";
    function here() {
      position = after(position, uncounted);
      uncounted = "";
      return position;
    }
    return {
      // Its errors have no place, so it gets a tag at a time, and the place is counted here.
      write(chunk) {
        let from = 0;
        while (from < chunk.length && !fault) {
          const piece = chunk.slice(from, chunk.indexOf(">", from) + 1 || undefined);
          const tagStart = piece.lastIndexOf("<");
          if (tagStart >= 0) lastTag = /^<[!?/]/.test(piece.slice(tagStart, tagStart + 2)) ? "" : piece.slice(tagStart);
          else if (lastTag) lastTag += piece;
          uncounted += piece;
          parser.push(piece);
          from += piece.length;
        }
        here();
        if (fault) throw fault;
      },
      end() {
        parser.push("", true);
        if (fault) throw fault;
      },
      position: here,
    };
  },
};
