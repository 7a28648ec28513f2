/**
 * Runs `work` for one caller at a time. Those who ask while it runs share one more run, which
 * starts after their call.
 */
export function coalesced<T>(work: () => Promise<T>): () => Promise<T> {
  let running: Promise<unknown> = Promise.resolve();
  let next: Promise<T> | undefined;
  const start = (): Promise<T> => {
    next = undefined;
    return (running = work());
  };
  return () => (next ??= running.then(start, start));
}
