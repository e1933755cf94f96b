/** Where a backend reports what it reads. A method may throw, to enforce a limit: let that pass. */
export interface Sink {
  /** `attributes` is an object, or a flat list of names and values in turn. */
  startElement(name: string, attributes?: Readonly<Record<string, string>> | readonly string[]): void;
  /** Text with its references resolved. It may come in any number of pieces. */
  text(text: string): void;
  cdata(text: string): void;
  endElement(): void;
}

/** One document being read. Both methods throw on bad input, and call the sink before they return. */
export interface BackendParser {
  write(chunk: string): void;
  end(): void;
  /** Where it has got to, counting from 1, for error messages. */
  position?(): { line: number; column: number };
}

/** A parser of your own, for the `backend` option. */
export interface Backend {
  readonly name: string;
  createParser(sink: Sink): BackendParser;
}
