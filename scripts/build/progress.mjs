// All that a build prints: one line of progress, and the reason if it fails. Both go to stderr.

/**
 * Shows one line while `work(track)` runs. `track(title, promise)` takes a title off the line when
 * its promise settles. A terminal's line is kept current and then erased; a log's is printed once.
 */
export async function showProgress(titles, work) {
  const left = new Set(titles);
  const track = (title, promise) => promise.finally(() => left.delete(title));
  const line = () => `Preparing dwcas: ${[...left].join(', ')}`;
  if (!process.stderr.isTTY) {
    console.error(line());
    return work(track);
  }
  const start = performance.now();
  const overwrite = (text) => process.stderr.write(`\r${text}\x1b[K`);
  const draw = () => {
    const seconds = Math.round((performance.now() - start) / 1000);
    // A line that wraps cannot be overwritten.
    overwrite(`[${seconds} s] ${line()}`.slice(0, (process.stderr.columns || 80) - 1));
  };
  draw();
  const timer = setInterval(draw, 1000);
  try {
    return await work(track);
  } finally {
    clearInterval(timer);
    overwrite('');
  }
}

/** Runs a script's work. A failure sets the exit code and prints its message, with no stack. */
export async function report(work) {
  try {
    await work();
  } catch ({ message }) {
    console.error(message);
    process.exitCode = 1;
  }
}
