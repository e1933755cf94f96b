// Jest runs this library in a sandbox, which rejects `import()` and, with jsdom, lacks many of Node's globals.
// Packages are loaded outside it, where they find all that they expect.

/** Node's own global object, which outside a sandbox is ours. */
export const host = (): typeof globalThis => process.getBuiltinModule("node:vm").runInThisContext("globalThis");

/** Loads a package at once, as `parseSync` needs. */
export function requirePackage(name: string): unknown {
  return host()
    .process.getBuiltinModule("node:module")
    .createRequire(import.meta.url)(name);
}

/** Imports a package. `load` is the same import written out, for bundlers to see. */
export async function importPackage<Package>(name: string, load: () => Promise<Package>): Promise<Package> {
  if (host() === globalThis) return load();
  let importOutside: (name: string) => Promise<Package>;
  try {
    importOutside = requirePackage("./import-outside.cjs") as typeof importOutside;
  } catch {
    // A user's bundle has no such file beside it, but holds the package itself.
    return load();
  }
  return importOutside(name);
}
