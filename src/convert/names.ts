/** The names, with `_` after any that would be the same as an earlier one. Those that clash with none stay as they are. */
export function distinct(names: readonly string[], fold = (name: string) => name): string[] {
  const taken = new Set(names.map(fold));
  const seen = new Set<string>();
  return names.map((name) => {
    let free = name;
    if (seen.has(fold(name))) while (taken.has(fold(free))) free += "_";
    seen.add(fold(name));
    taken.add(fold(free));
    return free;
  });
}
