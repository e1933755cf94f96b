// Matches XSD patterns with a lazy DFA (subset construction on demand, as in RE2), so it never backtracks.
//
// A state is the set of NFA threads (threads.ts) that are alive after the text so far. For `ab|ac`, the start state has
// two threads; `a` leads to the state {before b, before c}. Each state and move is built when a text first needs it,
// and cached. When the cache is full, it is emptied.

import { quoted, XmlError } from "../../util/errors.js";
import { Alphabet, ASCII } from "./alphabet.js";
import { Program } from "./program.js";
import type { Expression } from "./syntax.js";
import { settle, type Thread } from "./threads.js";

/** The most threads and moves that are cached, over all the states of one pattern. */
const MAX_CACHED = 50_000;
/** The work that one text may spend on making states: this much, and more for each character. */
const FREE_WORK = 2_000_000;
const WORK_PER_CHARACTER = 50;

interface State {
  readonly threads: readonly Thread[];
  readonly accepts: boolean;
  /** By kind of character. Null where the text cannot match any more. */
  readonly next: (State | null | undefined)[];
}

export class Automaton {
  private readonly expression: Expression;
  private readonly text: string;
  private machine: Machine | null = null;

  constructor(expression: Expression, text: string) {
    this.expression = expression;
    this.text = text;
  }

  matches(source: string, from: number, to: number): boolean {
    this.machine ??= new Machine(new Program(this.expression), this.text);
    return this.machine.matches(source, from, to);
  }
}

class Machine {
  private readonly text: string;
  private readonly alphabet: Alphabet;
  private readonly states = new Map<string, State>();
  private readonly start: State;
  private cached = 0;
  private work = 0;
  private charactersRead = 0;

  constructor({ sets, start }: Program, text: string) {
    this.text = text;
    this.alphabet = new Alphabet(sets);
    this.start = stateOf(settle([{ step: start, counts: [] }], this.spend));
  }

  matches(source: string, from: number, to: number): boolean {
    const { alphabet } = this;
    const { ascii } = alphabet;
    let state = this.start;
    this.work = 0;
    for (let at = from; at < to; at++) {
      const unit = source.charCodeAt(at);
      let next = unit < ASCII ? state.next[ascii[unit]] : undefined;
      if (next === undefined) {
        const code = source.codePointAt(at) as number;
        if (code > 0xffff) at++;
        const kind = alphabet.kindOf(code);
        next = state.next[kind];
        if (next === undefined) next = this.move(state, kind, at - from);
      }
      if (next === null) return false;
      state = next;
    }
    return state.accepts;
  }

  private move(state: State, kind: number, charactersRead: number): State | null {
    this.charactersRead = charactersRead;
    if (this.cached > MAX_CACHED) this.forget();
    const sets = this.alphabet.memberships[kind];
    const moved: Thread[] = [];
    for (const { step, counts } of state.threads)
      if (step.kind === "take" && sets.has(step.set)) moved.push({ step: step.next, counts });
    const next = moved.length > 0 ? this.shared(settle(moved, this.spend)) : null;
    for (; state.next.length <= kind; this.cached++) state.next.push(undefined);
    state.next[kind] = next;
    return next;
  }

  private shared(threads: readonly Thread[]): State {
    const key = threads
      .map(({ step, counts }) => `${step.id},${counts}`)
      .sort()
      .join(" ");
    const known = this.states.get(key);
    if (known) return known;
    const state = stateOf(threads);
    this.states.set(key, state);
    for (const { counts } of threads) this.cached += 1 + counts.length;
    return state;
  }

  private forget(): void {
    this.states.clear();
    this.start.next.fill(undefined);
    this.cached = 0;
  }

  private readonly spend = (work: number): void => {
    this.work += work;
    if (this.work <= FREE_WORK + WORK_PER_CHARACTER * this.charactersRead) return;
    throw new XmlError(
      "ERR_XML_LIMIT",
      `The pattern ${quoted(this.text)} can match a value in too many ways to follow; give it smaller counts`,
    );
  };
}

const stateOf = (threads: readonly Thread[]): State => ({
  threads,
  accepts: threads.some(({ step }) => step.kind === "accept"),
  next: [undefined],
});
