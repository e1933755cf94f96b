/** Receives the events of a custom backend. A method may throw to enforce a limit; let that error propagate. */
export interface Sink {
  /** Reports a start tag. `attributes` is an object, or a flat list of alternating names and values. */
  startElement(name: string, attributes?: Readonly<Record<string, string>> | readonly string[]): void;
  /** Text with its references resolved. It may come in any number of pieces. */
  text(text: string): void;
  /** Reports the text of a CDATA section, which is never trimmed. */
  cdata(text: string): void;
  /** Reports the end of the innermost open element, also for an empty-element tag. */
  endElement(): void;
}

/** Parses one document. `write` and `end` throw on bad input, and call the sink before they return. */
export interface BackendParser {
  /** Parses the next piece of decoded text, which may end anywhere. */
  write(chunk: string): void;
  /** Signals the end of the input. */
  end(): void;
  /** The line and column that parsing has reached, counting from 1, for error messages. */
  position?(): { line: number; column: number };
}

/** A parser of your own, for the `backend` option. */
export interface Backend {
  /** A name for the parser. */
  readonly name: string;
  /** Creates a parser that reports to `sink`. */
  createParser(sink: Sink): BackendParser;
}
