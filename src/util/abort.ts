/** The promise's outcome, or the signal's reason if that comes first. */
export function unlessAborted<Result>(
  promise: PromiseLike<Result>,
  signal: AbortSignal | null | undefined,
): PromiseLike<Result> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const onAbort = () => reject(signal.reason);
    signal.addEventListener("abort", onAbort);
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", onAbort));
    signal.throwIfAborted();
  });
}
