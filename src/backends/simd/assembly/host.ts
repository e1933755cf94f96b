// The functions that the scanner imports from JavaScript. For each, `input.at` is the position in question.

/** Appends the entity's text through `appendText`, and returns a status. */
export declare function expand(name: i32, inAttribute: bool): i32;

/** Reports an error that `recover` has repaired. */
export declare function repaired(error: i32): void;

/** Takes the text from `from` on as part of a comment or instruction. Once that is whole, gives its index. */
export declare function commentOrPI(from: i32, isComment: bool, isWhole: bool): i32;

/**
 * Reports a comment, instruction or CDATA section by the first byte of its closer, or a reference to whitespace by 0.
 */
export declare function trace(closer: u32): void;
