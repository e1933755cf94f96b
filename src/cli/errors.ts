import { escapeControls, XmlError } from "../index.js";

/** The command was called wrongly, and exits with code 2. */
export const badCall = (reason: string): XmlError => new XmlError("ERR_XML_OPTION", reason);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

const LONGEST_NAME = 200;

/** A file's name for a message: in quotes, and only its end if it is long. */
export const quotedName = (name: string): string =>
  escapeControls(JSON.stringify(name.length > LONGEST_NAME ? `…${name.slice(-LONGEST_NAME)}` : name));
