// What the counter asks of ../wasm-counter.ts. Paths are numbers, and text is a range of the tape's UTF-16 units.

/** The path of an element that follows `previous`, or comes first if that is 0. */
export declare function childOf(parent: i32, previous: i32, name: i32, scope: i32): i32;
export declare function attributeOf(path: i32, name: i32, scope: i32): i32;
/** Whether it names a namespace declaration or `xml:space`, or an element that a DTD gives one of them. */
export declare function mayChangeScope(name: i32): bool;
/** The scope inside the element at that word. */
export declare function scopeInside(parent: i32, outer: i32, start: i32): i32;
/** Whether a DTD gives the element's attributes defaults or types. */
export declare function hasAttributeRules(name: i32): bool;
/** Counts all the attributes of the start tag at that word. */
export declare function addAttributes(path: i32, start: i32, scope: i32): void;
export declare function addAttributeValue(attribute: i32, from: i32, to: i32): void;
/** A piece of the text before the next tag. */
export declare function addText(from: i32, to: i32): void;
/** Keeps that text from being trimmed. */
export declare function protect(): void;
/** Ends the text at a tag. The text is dropped if `path` is 0. */
export declare function endText(path: i32, isLeaf: bool): void;
