/** A comment or a processing instruction. */
export interface CommentOrPI {
  /** Null for a comment. */
  readonly target: string | null;
  readonly text: string;
}

/** Which comments and processing instructions are kept. */
export interface CommentOrPISettings {
  readonly comments: boolean;
  readonly instructions: boolean;
}

/** Parses all that stands between `<?` and `?>`. */
export function instructionOf(content: string): CommentOrPI {
  const [gap, target] = /^([^ \t\r\n]*)[ \t\r\n]*/.exec(content) as RegExpExecArray;
  return { target, text: content.slice(gap.length) };
}

export const commentOrPIXml = ({ target, text }: CommentOrPI): string =>
  target === null ? `<!--${text}-->` : `<?${target}${text && " "}${text}?>`;
