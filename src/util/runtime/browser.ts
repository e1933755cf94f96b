// The browser build's replacement for node.ts, using web APIs only.

const encoder = new TextEncoder();
const utf16 = new TextDecoder("utf-16le", { ignoreBOM: true });
const packages = new Map<string, unknown>();

export function utf16Reader(memory: ArrayBuffer): (from: number, to: number) => string {
  return (from, to) => utf16.decode(new Uint8Array(memory, from, to - from));
}

export const toUtf8 = (text: string): Uint8Array => encoder.encode(text);
export const allocate = (length: number): Uint8Array => new Uint8Array(length);
export const fromBase64 = (text: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
export const utf8Length = (text: string): number => toUtf8(text).length;
export const quicklyDecoded = (_bytes: Uint8Array): string | null => null;
export const pathOfUrl = (url: URL): string => url.href;
export const textDecoder = (encoding: string): Pick<TextDecoder, "decode"> => new TextDecoder(encoding);

export async function preparePackage(name: string): Promise<void> {
  if (name === "entities/decode") packages.set(name, await import("entities/decode"));
  if (name !== "saxes") return;
  const saxes = await import("saxes");
  packages.set(name, saxes.default ?? saxes);
}

export function requirePackage(name: string): unknown {
  if (!packages.has(name))
    throw new Error(
      'a browser has only "simd", and "saxes" or HTML\'s entities once an asynchronous call has loaded them',
    );
  return packages.get(name);
}
