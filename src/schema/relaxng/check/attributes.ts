// The attributes of a start tag.

import { missingAttribute, strayAttribute } from "../../messages.js";
import type { Document, Tag } from "../../pass/checker.js";
import type { Automaton } from "./automaton.js";
import type { Move, Pattern } from "./pattern.js";
import type { Values } from "./values.js";
import { nameWords } from "./wording.js";

export class Attributes {
  private readonly document: Document;
  private readonly automaton: Automaton;
  private readonly values: Values;

  constructor(document: Document, automaton: Automaton, values: Values) {
    this.document = document;
    this.automaton = automaton;
    this.values = values;
  }

  /** The state in which the content begins, whatever is wrong with the tag. */
  after(inside: Pattern, tag: Tag): Pattern {
    const { automaton } = this;
    let state = inside;
    let strays = 0;
    for (let index = 0; index < tag.count; index++) {
      const move = automaton.attribute(state, tag.names[index]);
      const narrow = this.values.narrowed(move, tag.source, tag.starts[index], tag.ends[index]);
      if (narrow.leaves.length > 0) state = automaton.to(narrow);
      else {
        this.report(move, tag, index);
        if (move.leaves.length > 0) state = automaton.to(move);
        else strays++;
      }
    }
    while (state.needsAttribute) {
      const needed = automaton.derivatives.neededAttributes(state);
      // A stray attribute is likely the missing one, misspelled.
      if (strays-- <= 0) this.document.report(missingAttribute(tag.name, nameWords(needed, "attribute", "")));
      state = automaton.after(state, needed, "anyOrder");
    }
    return automaton.closed(state);
  }

  private report({ from, leaves }: Move, tag: Tag, index: number): void {
    const name = tag.names[index];
    if (leaves.length > 0) {
      const contents = leaves.map(({ content }) => content);
      this.values.report("attribute", name, tag.valueAt(index), contents);
    } else {
      const allowed = nameWords(this.automaton.derivatives.attributesOf(from), "attribute", name.uri);
      this.document.report(strayAttribute(tag.name, name, allowed));
    }
  }
}
