// IDs, the references to them, and the names of unparsed entities.

import { quoted } from "../../util/errors.js";
import type { Atom, Role } from "../datatypes/simple-type.js";
import type { Document } from "../pass/checker.js";
import { Allowance, type Mark, markOf, positionWords, reportDangling, Table } from "./table.js";

export class Ids {
  private readonly document: Document;
  private readonly ids: Table<Mark>;
  /** The first reference to each ID that has not come yet. */
  private readonly awaited: Table<Mark>;

  constructor(document: Document, allowance = new Allowance(document)) {
    this.document = document;
    this.ids = new Table(allowance);
    this.awaited = new Table(allowance);
  }

  /** For a valid value of the current element, or of one of its attributes. */
  note(atoms: readonly Atom[]): void {
    for (const { type, text } of atoms) if (type.role) this.noteName(type.role, text);
  }

  noteName(role: Role, name: string): void {
    const { document } = this;
    if (role === "ENTITY") {
      if (!document.host.dtd()?.isUnparsed(name))
        document.report(`The DTD does not declare the unparsed entity ${quoted(name)}`);
    } else if (document.host.identityConstraints) {
      if (role === "ID") this.define(name);
      else if (!this.ids.get(name) && !this.awaited.get(name)) this.awaited.add(name, markOf(document));
    }
  }

  private define(id: string): void {
    const mark = markOf(this.document);
    const earlier = this.ids.get(id);
    if (!earlier) {
      this.awaited.delete(id);
      this.ids.add(id, mark);
    } else if (earlier.stamp !== mark.stamp)
      this.document.report(`The ID ${quoted(id)} is already used${positionWords(earlier)}`);
  }

  /** At the root's end tag. */
  endDocument(): void {
    reportDangling(
      this.document,
      this.awaited.drain(),
      ([id, mark]) => `The reference ${quoted(id)}${positionWords(mark)} matches no ID`,
    );
    this.clear();
  }

  clear(): void {
    this.ids.clear();
    this.awaited.clear();
  }
}
