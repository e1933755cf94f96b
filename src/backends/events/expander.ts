import { escaped, NAME, PREDEFINED_ENTITIES } from "../../util/grammar.js";
import { type Amplification, MIN_MARKUP_COST } from "../prolog/amplification.js";
import type { Dtd } from "../prolog/dtd.js";
import { checkNesting, unbalancedEntity } from "../prolog/references.js";
import type { Trace } from "../tape/trace.js";

/** One whole comment, CDATA section, instruction or tag, well-formed or not. */
const MARKUP = `<!--[^]*?-->|<!\\[CDATA\\[[^]*?\\]\\]>|<\\?[^]*?\\?>|<(?![!?])[^"'<>]*(?:(?:"[^"<]*"|'[^'<]*')[^"'<>]*)*>`;
/** A reference or tag that the next one interrupts. It is passed on for the parser to reject. */
const BROKEN = "&[^<&;]*(?=[<&])|<(?!!--|!\\[CDATA\\[|\\?)[^<]*(?=<)";
const TOKEN = new RegExp(`[^<&]+|${MARKUP}|&[^<&;]*;|${BROKEN}`, "y");
const ENTITY_REFERENCE = new RegExp(`&(${NAME});`, "g");
const QUOTED = /"[^"]*"|'[^']*'/g;
const SPECIAL = /[&<>"'\]\t\n\r\u0085\u2028]/g;
const SPACE_REFERENCE = /^&#(0*(9|10|13|32)|x0*(9|a|d|20));/i;
export const isCommentOrPI = (markup: string): boolean => /^<(!--|\?(?!xml[ \t\n?]))/.test(markup);

type TraceListener = (kind: Trace["kind"], name: string) => void;

/** Enough for one tape. */
const ENOUGH = 64 * 1024;

/**
 * Preprocesses text for a parser that knows nothing of our DTD. It expands entities, finds where the root element ends,
 * and reports comments and processing instructions, which parsers report inconsistently. Checking well-formedness is
 * left to the parser.
 */
export class Expander {
  depth = 0;
  hasEnded = false;
  private readonly dtd: Dtd | null;
  private readonly amplification: Amplification;
  private readonly write: (text: string) => void;
  private readonly onCommentOrPI: ((markup: string) => void) | null;
  private readonly onTrace: TraceListener | null;
  private charactersRead = 0;
  private output = "";
  /** The entities in the attributes of the last tag. */
  private readonly inValues: string[] = [];

  constructor(
    dtd: Dtd | null,
    amplification: Amplification,
    write: (text: string) => void,
    onCommentOrPI: ((markup: string) => void) | null,
    onTrace: TraceListener | null,
  ) {
    this.dtd = dtd;
    this.amplification = amplification;
    this.write = write;
    this.onCommentOrPI = onCommentOrPI;
    this.onTrace = onTrace;
  }

  /** Passes on some whole tokens from the start of `text`, and returns their length. */
  pass(text: string, charactersBefore: number): number {
    let at = 0;
    try {
      while (!this.hasEnded && this.output.length < ENOUGH) {
        const token = tokenAt(text, at);
        if (!token) break;
        at += token.length;
        this.charactersRead = charactersBefore + at;
        this.emit(token, []);
        this.hasEnded = this.depth <= 0;
      }
    } finally {
      this.flush();
    }
    return at;
  }

  private flush(): void {
    const { output } = this;
    this.output = "";
    this.write(output);
  }

  private trace(kind: Trace["kind"], name = ""): void {
    if (!this.onTrace) return;
    this.flush();
    this.onTrace(kind, name);
  }

  private emit(token: string, open: readonly string[]): void {
    const { dtd } = this;
    if (this.onTrace && SPACE_REFERENCE.test(token)) this.trace("space");
    else if (this.onTrace && /^<[!?]/.test(token)) this.trace(token.startsWith("<![") ? "cdata" : "commentOrPI");
    if (token[0] === "&") {
      const name = token.slice(1, -1);
      if (token.endsWith(";") && dtd?.defines(name) && !PREDEFINED_ENTITIES.has(name)) this.entity(dtd, name, open);
      else this.output += token;
    } else if (token[0] !== "<") this.output += open.length > 0 ? escaped(token, /\r/g) : token;
    else if (token.startsWith("<![") && open.length > 0) this.output += token.replaceAll("\r", "]]>&#13;<![CDATA[");
    else if (token[1] === "!" || token[1] === "?") {
      this.output += token;
      if (!this.onCommentOrPI || !isCommentOrPI(token)) return;
      this.flush();
      this.onCommentOrPI(token);
    } else {
      this.depth += token[1] === "/" ? -1 : token.endsWith("/>") ? 0 : 1;
      this.output += dtd
        ? token.replaceAll("\r", " ").replace(QUOTED, (value) => this.attributeValue(dtd, value))
        : token;
      if (this.inValues.length > 0) for (const name of this.inValues.splice(0)) this.trace("value", name);
    }
  }

  private attributeValue(dtd: Dtd, value: string): string {
    return value.replace(ENTITY_REFERENCE, (reference, name) => {
      if (!dtd.defines(name) || PREDEFINED_ENTITIES.has(name)) return reference;
      const text = dtd.attributeText(name);
      this.inValues.push(name);
      return this.asText(text);
    });
  }

  private asText(text: string): string {
    this.amplification.charge(text.length, this.charactersRead);
    return escaped(text, SPECIAL);
  }

  private entity(dtd: Dtd, name: string, open: readonly string[]): void {
    const text = dtd.contentText(name);
    this.trace("entity", name);
    if (text !== null) {
      this.output += this.asText(text);
      return;
    }
    checkNesting(name, open);
    const replacement = dtd.replacementOf(name);
    this.amplification.charge(Math.max(replacement.length, MIN_MARKUP_COST), this.charactersRead);
    const floor = this.depth;
    const inside = [...open, name];
    // An empty comment keeps a "]]" on one side of the entity's edge from meeting a ">" on the other.
    this.output += "<!---->";
    for (let at = 0; at < replacement.length; ) {
      const token = tokenAt(replacement, at);
      if (!token || (this.depth === floor && token.startsWith("</"))) throw unbalancedEntity(name);
      this.emit(token, inside);
      at += token.length;
    }
    this.output += "<!---->";
    if (this.depth !== floor) throw unbalancedEntity(name);
  }
}

function tokenAt(text: string, at: number): string | undefined {
  TOKEN.lastIndex = at;
  return TOKEN.exec(text)?.[0];
}
