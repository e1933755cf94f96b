// `instanceof` fails on a value from another realm: an iframe's, or Node's own when seen from Jest's sandbox.

const hasTag = (value: unknown, tag: string): boolean => Object.prototype.toString.call(value) === `[object ${tag}]`;

export const isUrl = (value: unknown): value is URL => value instanceof URL || hasTag(value, "URL");
export const isArrayBuffer = (value: unknown): value is ArrayBuffer => hasTag(value, "ArrayBuffer");
export const isError = (value: unknown): value is Error => value instanceof Error || hasTag(value, "Error");
