import type { SAXParser } from "sax";
import { FORBIDDEN_CHARACTER, PREDEFINED_ENTITIES } from "../util/grammar.js";
import type { Backend, Sink } from "./backend.js";
import { duplicateAttribute } from "./errors.js";
import { backendPackage } from "./packages.js";
import { lessThanInValue, undefinedEntity } from "./prolog/references.js";

/** What sax has but does not declare. */
type Parser = SAXParser & { state: number; bufferCheckPosition: number; onsgmldeclaration(): void };
type Package = typeof import("sax") & { STATE: Record<"TEXT" | "ATTRIB_VALUE_QUOTED", number> };

/** Characters that sax handles wrongly in some of its states. */
const DELICATE = new RegExp(`[\\t\\n<>]|${FORBIDDEN_CHARACTER.source}`, "gu");

function reject(reason: string): never {
  throw new Error(reason);
}

function listen(parser: Parser, sink: Sink): void {
  let attributes = new Map<string, string>();
  parser.onattribute = ({ name, value }) => {
    if (attributes.has(name)) throw duplicateAttribute(name);
    attributes.set(name, value);
    // sax silently drops a repeated attribute, unless it is made to forget the first.
    parser.tag.attributes = {};
  };
  parser.onopentag = ({ name }) => {
    sink.startElement(name, attributes.size > 0 ? [...attributes].flat() : []);
    if (attributes.size > 0) attributes = new Map();
  };
  parser.onclosetag = () => sink.endElement();
  parser.ontext = (text) => sink.text(text);
  parser.oncdata = (text) => sink.cdata(text);
  parser.ondoctype = parser.onsgmldeclaration = () => reject("Unexpected declaration");
  parser.onprocessinginstruction = ({ name }) => name.toLowerCase() === "xml" && reject("Unexpected XML declaration");
  parser.onerror = ({ message }) => reject(message.split("\n")[0]);
  parser.ENTITIES = new Proxy(
    {},
    {
      get(_, name: string) {
        if (name.startsWith("#X") || name === "") reject("Invalid character entity");
        if (name[0] !== "#" && !PREDEFINED_ENTITIES.has(name)) throw undefinedEntity(name);
        return PREDEFINED_ENTITIES.get(name);
      },
    },
  );
}

export const sax: Backend = {
  name: "sax",
  createParser(sink) {
    const { parser: create, STATE } = backendPackage<Package>("sax");
    const parser = create(true) as Parser;
    // Our own limits apply instead of its 64 KiB.
    parser.bufferCheckPosition = Number.POSITIVE_INFINITY;
    listen(parser, sink);
    let lastTwo = "";

    /** What to write for the delicate character at `at`, in the state that sax is in just before it. */
    function evened(chunk: string, at: number): string {
      const character = chunk[at];
      const isForbidden = FORBIDDEN_CHARACTER.test(character);
      // As in sax's own errors, the position is after the character.
      if (isForbidden || (character === "<" && parser.state === STATE.ATTRIB_VALUE_QUOTED)) parser.column++;
      if (isForbidden) reject("Character not allowed in XML");
      if (character === ">") {
        const before = at >= 2 ? chunk.slice(at - 2, at) : (lastTwo + chunk.slice(0, at)).slice(-2);
        if (parser.state === STATE.TEXT && before === "]]") reject('"]]>" in text');
      } else if (parser.state === STATE.ATTRIB_VALUE_QUOTED) {
        if (character === "<") throw lessThanInValue();
        if (character === "\n") Object.assign(parser, { line: parser.line + 1, column: -1 });
        return " ";
      }
      return character;
    }

    return {
      write(chunk) {
        let from = 0;
        let carried = "";
        for (const { index } of chunk.matchAll(DELICATE)) {
          parser.write(carried + chunk.slice(from, index));
          carried = evened(chunk, index);
          from = index + 1;
        }
        parser.write(carried + chunk.slice(from)).flush();
        lastTwo = (lastTwo + chunk.slice(-2)).slice(-2);
      },
      end() {
        const { line, column } = parser;
        parser.close();
        Object.assign(parser, { line, column });
      },
      position: () => ({ line: parser.line + 1, column: parser.column + 1 }),
    };
  },
};
