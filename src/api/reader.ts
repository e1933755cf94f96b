import type { CommentOrPI } from "../backends/tape/comment-or-pi.js";
import type { ParseOptions } from "../engine/options/options.js";
import { type Settings, validateOptions } from "../engine/options/settings.js";
import { AsyncPump } from "../engine/pump/async-pump.js";
import { type Origin, originOf, type Source } from "../input/source.js";
import { END, NO_TAG } from "../tree/builder.js";
import type { Node } from "../tree/node.js";
import { badOption } from "../util/errors.js";

class PullReader {
  /** What the reader is on. Null before the first `read`, and after the last. */
  type: "start" | "end" | "comment" | "instruction" | null = null;
  /** The tag's element, or the one that holds the comment. At its start it has attributes, and at its end its own text too. */
  node: Node | null = null;
  /** The element's depth; 0 for the root. A comment or instruction has the depth that an element would have there. */
  depth = -1;
  /** The text of a comment or a processing instruction. These come only where the options keep them. */
  text: string | null = null;
  /** The target of a processing instruction. */
  target: string | null = null;
  private readonly pump: AsyncPump;
  /** Those that were passed on the way to the next tag, and are still to be reported, last first. */
  private commentsAndPIs: CommentOrPI[] = [];
  private isExpanded = false;
  private isBusy = false;
  private isClosed = false;

  /** @internal */
  constructor(origin: Origin, settings: Settings) {
    const onCommentsAndPIs = (passed: CommentOrPI[]) => {
      this.commentsAndPIs = passed.toReversed();
    };
    this.pump = new AsyncPump(origin, settings, { onCommentsAndPIs });
  }

  /** Moves to the next tag or comment or processing instruction; false at the end of the input. */
  read(): Promise<boolean> {
    const { builder } = this.pump;
    if (this.type === "end" && !this.isBusy) this.node?._retire();
    const depthOfStart = this.type === "start" || this.type === null ? this.depth + 1 : this.depth;
    return this.move(true, (kind) => {
      const commentOrPI = this.commentsAndPIs.pop();
      if (!commentOrPI && kind === NO_TAG) return false;
      this.type = commentOrPI
        ? commentOrPI.target === null
          ? "comment"
          : "instruction"
        : kind === END
          ? "end"
          : "start";
      this.node = commentOrPI ? builder.current : kind === END ? builder.close() : builder.open();
      this.depth = this.type === "end" ? depthOfStart - 1 : depthOfStart;
      this.text = commentOrPI?.text ?? null;
      this.target = commentOrPI?.target ?? null;
      this.isExpanded = false;
      return true;
    });
  }

  /** From a start tag, reads the whole element and gives it. The cursor is then on its end tag. */
  async expand(): Promise<Node> {
    const { builder } = this.pump;
    const { node } = this;
    if (!node || (this.type !== "start" && !this.isExpanded))
      throw badOption("expand() needs the reader to be on a start tag");
    await this.finishElement(true, () => builder.pack() ?? builder.open());
    this.isExpanded = true;
    return node;
  }

  /** From a start tag, passes over all that the element holds. The cursor is then on its end tag. */
  skip(): Promise<void> {
    return this.finishElement(false, () => this.pump.builder.skip());
  }

  /** Closes what was opened. Reaching the end, or an error, does so too. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.type = this.node = this.text = this.target = null;
    this.depth = -1;
    await this.pump.close();
  }

  private async finishElement(storesText: boolean, onStart: () => void): Promise<void> {
    if (this.type !== "start") return;
    await this.move(storesText, (kind) => {
      if (this.commentsAndPIs.length > 0) this.commentsAndPIs = [];
      if (kind === NO_TAG) return false;
      if (kind !== END) onStart();
      else if (this.pump.builder.close() === this.node) this.type = "end";
      return this.type === "end";
    });
  }

  /** Passes each tag, and each tape's end, to `onTag`, until that says to stop there. */
  private async move(storesText: boolean, onTag: (kind: number) => boolean): Promise<boolean> {
    const { pump } = this;
    if (this.isClosed) return false;
    if (this.isBusy) throw badOption("The reader is still moving; await each call before the next");
    this.isBusy = true;
    try {
      pump.settings.signal?.throwIfAborted();
      const consume = () => {
        for (let kind = END; kind !== NO_TAG; ) {
          kind = pump.builder.advance(storesText);
          if (onTag(kind)) return true;
        }
        return false;
      };
      if (consume() || (await pump.drive(consume))) return true;
    } catch (error) {
      await this.close();
      throw error;
    } finally {
      this.isBusy = false;
    }
    await this.close();
    return false;
  }
}

/** A cursor that you move from tag to tag. What it has passed leaves the tree. Test `type` to narrow it. */
export type Reader = PullReader &
  (
    | { type: "start" | "end"; node: Node }
    | { type: "comment"; text: string }
    | { type: "instruction"; text: string; target: string }
    | { type: null }
  );

/**
 * Opens a pull parser, for documents whose shape decides what you do next.
 * @example
 * const cursor = reader("books.xml");
 * while (await cursor.read())
 *   if (cursor.type === "start" && cursor.node.name === "book") console.log((await cursor.expand()).toObject());
 */
export function reader(source: Source, options?: ParseOptions): Reader {
  return new PullReader(originOf(source), validateOptions(options)) as Reader;
}
