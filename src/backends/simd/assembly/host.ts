// What the scanner asks of JavaScript. Both find the place they are about at `input.at`.

/** Appends the entity's text through `appendText`, and gives a status. */
export declare function expand(name: i32, inAttribute: bool): i32;

/** Reports a fault that `recover` has mended. */
export declare function repaired(fault: i32): void;
