import { PREDEFINED_ENTITIES } from "../util/grammar.js";
import type { Backend } from "./backend.js";
import { backendPackage } from "./packages.js";
import { undefinedEntity } from "./prolog/references.js";

export const saxes: Backend = {
  name: "saxes",
  createParser(sink) {
    const { SaxesParser } = backendPackage<typeof import("saxes")>("saxes");
    const parser = new SaxesParser();
    let attributes: string[] = [];
    let lastEntity = "";

    // saxes reports an element's end before it checks the end tag's name, so each end waits for what follows.
    let hasEnded = false;
    const confirmEnd = () => {
      if (hasEnded) sink.endElement();
      hasEnded = false;
    };

    parser.on("attribute", ({ name, value }) => void attributes.push(name, value));
    parser.on("opentag", ({ name }) => {
      confirmEnd();
      sink.startElement(name, attributes);
      if (attributes.length > 0) attributes = [];
    });
    parser.on("closetag", () => {
      confirmEnd();
      hasEnded = true;
    });
    parser.on("text", (text) => {
      confirmEnd();
      sink.text(text);
    });
    parser.on("cdata", (text) => {
      confirmEnd();
      sink.cdata(text);
    });
    parser.on("error", ({ message }) => {
      const reason = message.replace(/^\d+:\d+: /, "");
      if (reason !== "unexpected close tag.") confirmEnd();
      throw reason === "undefined entity." ? undefinedEntity(lastEntity) : new Error(reason);
    });

    // saxes's error does not name the undefined entity, but its lookup ends here.
    const remember = (_: object, name: string) => {
      lastEntity = name;
    };
    parser.ENTITIES = Object.assign(
      Object.create(new Proxy({}, { get: remember })),
      Object.fromEntries(PREDEFINED_ENTITIES),
    );

    return {
      write(chunk) {
        parser.write(chunk);
        confirmEnd();
      },
      end() {
        const { line, column } = parser;
        parser.close();
        // Closing resets saxes's position, from which the next document must count on.
        Object.assign(parser, { line, column });
      },
      position: () => ({ line: parser.line, column: parser.column + 1 }),
    };
  },
};
