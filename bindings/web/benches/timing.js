const ROUNDS = 3;

/** The least time of some rounds in milliseconds, and the last result. */
export function timed(work) {
  let [time, result] = [Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    result = work();
    time = Math.min(time, performance.now() - start);
  }
  return { time, result };
}
