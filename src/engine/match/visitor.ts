import type { Tape } from "../../backends/tape/tape.js";
import type { Node } from "../../tree/node.js";
import type { Scope } from "../../tree/scope.js";
import type { Text } from "../../tree/text.js";

/**
 * Is shown, tag by tag, what the matcher would otherwise pass over or store: all outside the records, and the content
 * of a record that is not whole on one tape. Nothing is held for it, so an element can be of any size.
 *
 * A record that can be rejected is still stored, and comes as a row. No pattern applies inside a record.
 */
export interface Visitor {
  readonly seesOutside: boolean;
  /** Whether the element must be built, and come by `whole`. It may be asked before the calls for what precedes it. */
  wantsWhole(node: Node): boolean;
  /** Is offered an element that is whole on the tape and holds no record. Gives whether it has dealt with it. */
  take(tape: Tape, start: number, scope: Scope): boolean;
  enter(node: Node): void;
  /** All the text between two tags. */
  text(text: Text, owner: Node): void;
  leave(node: Node): void;
  whole(node: Node): void;
}
