// Writing the tape's words.

import { COLUMN, LINE, OFFSET, SPAN, TEXT_AT } from "../../tape/layout";
import { stack, tape } from "./memory";

export function setWord(token: usize, field: i32, value: i32): void {
  store<i32>(token + ((<usize>field) << 2), value);
}

export function setTag(token: usize, kind: i32, textAt: i32, offset: usize, line: i32, column: usize): void {
  setWord(token, 0, kind);
  setWord(token, TEXT_AT, textAt);
  setWord(token, OFFSET, <i32>offset);
  setWord(token, LINE, line);
  setWord(token, COLUMN, <i32>column);
}

/** Tells the START of the element at this level where its END is, if that START is on this tape. */
export function linkEnd(level: i32, end: i32): void {
  if (level < stack.inherited) stack.inherited = level;
  else {
    const start = stack.startAt(level);
    setWord(tape.address(start), SPAN, end - start);
  }
}
