// What the scanner asks of JavaScript. Each finds the place that it is about at `input.at`.

/** Appends the entity's text through `appendText`, and gives a status. */
export declare function expand(name: i32, inAttribute: bool): i32;

/** Reports a fault that `recover` has mended. */
export declare function repaired(fault: i32): void;

/** Takes the text from `from` on as part of a comment or instruction. Once that is whole, gives its index. */
export declare function commentOrPI(from: i32, isComment: bool, isWhole: bool): i32;

/** Tells of a comment, instruction or CDATA section by the first byte of its closer, or with 0 of a reference to whitespace. */
export declare function trace(closer: u32): void;
