/** Whether `promise` settles in time. What arrived while this process was busy counts as in time. */
export function settlesWithin(promise: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = milliseconds < 2 ** 31 ? setTimeout(() => setImmediate(resolve, false), milliseconds) : undefined;
    const settle = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(settle, settle);
  });
}
