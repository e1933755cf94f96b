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

/** Namespace errors, after which libxml2 continues with the names intact. */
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
    // libxml2 cannot be stopped during a push, so the first error is kept and all later events are ignored.
    let firstError: unknown = null;
    function on<Values extends unknown[]>(event: string, listener: (...values: Values) => void): void {
      parser.on(event, (...values) => {
        try {
          if (!firstError) listener(...(values as unknown as Values));
        } catch (error) {
          firstError = error;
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
    // libxml2 parses nothing until it has four bytes to guess the encoding from.
    parser.push('<?xml version="1.0"?>');

    let position = BEGINNING;
    let uncounted = "";
    function here() {
      position = after(position, uncounted);
      uncounted = "";
      return position;
    }
    return {
      // libxml2's errors have no position, so it gets one tag at a time, and the position is counted here.
      write(chunk) {
        let from = 0;
        while (from < chunk.length && !firstError) {
          const piece = chunk.slice(from, chunk.indexOf(">", from) + 1 || undefined);
          const tagStart = piece.lastIndexOf("<");
          if (tagStart >= 0) lastTag = /^<[!?/]/.test(piece.slice(tagStart, tagStart + 2)) ? "" : piece.slice(tagStart);
          else if (lastTag) lastTag += piece;
          uncounted += piece;
          parser.push(piece);
          from += piece.length;
        }
        here();
        if (firstError) throw firstError;
      },
      end() {
        parser.push("", true);
        if (firstError) throw firstError;
      },
      position: here,
    };
  },
};
