// For functions that `isolated` runs.

export function heldMegabytes() {
  gc();
  gc();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 1e6;
}

/** `open`, then `count` items, then `close`, in chunks of about 64 kB. */
export function* generated(open, count, item, close) {
  let chunk = open;
  for (let index = 0; index < count; index++) {
    chunk += item(index);
    if (chunk.length < 65_536) continue;
    yield Buffer.from(chunk);
    chunk = "";
  }
  yield Buffer.from(chunk + close);
}

/** Passes chunks on, and notes how much more is held after nine tenths of `count` items than after one tenth. */
export function watched(open, count, item, close) {
  const marks = [];
  const marking = (index) => {
    if (index === count / 10 || index === (count / 10) * 9) marks.push(heldMegabytes());
    return item(index);
  };
  return { source: generated(open, count, marking, close), growth: () => marks[1] - marks[0] };
}
