/** The namespace that a prefix has outside the record. */
export declare function namespaceOfPrefix(prefix: i32): i32;
