// The whiteSpace facet, 4.3.6.

import { isSpace } from "../../util/grammar.js";

/** In order of increasing normalization. */
export const WHITE_SPACES = ["preserve", "replace", "collapse"] as const;
export type WhiteSpace = (typeof WHITE_SPACES)[number];

const SPACE = 0x20;

export function afterSpace(source: string, from: number, to: number): number {
  let at = from;
  while (at < to && isSpace(source.charCodeAt(at))) at++;
  return at;
}

export const isBlankRange = (source: string, from: number, to: number): boolean => afterSpace(source, from, to) >= to;

export function beforeSpace(source: string, from: number, to: number): number {
  let at = to;
  while (at > from && isSpace(source.charCodeAt(at - 1))) at--;
  return at;
}

export function afterWord(source: string, from: number, to: number): number {
  let at = from;
  while (at < to && !isSpace(source.charCodeAt(at))) at++;
  return at;
}

/** Whether normalizing would leave a range as it is. */
export function isNormal(source: string, from: number, to: number, whiteSpace: WhiteSpace): boolean {
  if (whiteSpace === "preserve") return true;
  for (let at = from; at < to; at++) {
    const unit = source.charCodeAt(at);
    if (!isSpace(unit)) continue;
    if (unit !== SPACE) return false;
    if (whiteSpace === "collapse" && (at === from || at + 1 === to || source.charCodeAt(at + 1) === SPACE))
      return false;
  }
  return true;
}

export function normalized(text: string, whiteSpace: WhiteSpace): string {
  if (isNormal(text, 0, text.length, whiteSpace)) return text;
  if (whiteSpace === "replace") return text.replace(/[\t\n\r]/g, " ");
  const from = afterSpace(text, 0, text.length);
  return text.slice(from, beforeSpace(text, from, text.length)).replace(/[ \t\n\r]+/g, " ");
}

export const collapsed = (text: string): string => normalized(text, "collapse");
