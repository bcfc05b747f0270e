/** The last index below `count` that passes `test`, or -1. All before it must pass too. */
export function lastWhere(
  count: number,
  test: (index: number) => boolean,
): number {
  let low = -1;
  for (let high = count; high - low > 1;) {
    const middle = Math.floor((low + high) / 2);
    if (test(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** Runs `load` for the first caller only. A failure, such as its abort, is that caller's alone. */
export function once<A, T>(
  load: (argument: A) => Promise<T>,
): (argument: A) => Promise<T> {
  let result: Promise<T> | undefined;
  const get = (argument: A): Promise<T> =>
    result?.catch(() => get(argument)) ??
      (result = load(argument).catch((error) => {
        result = undefined;
        throw error;
      }));
  return get;
}
