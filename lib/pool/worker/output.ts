// A worker's console output goes through its parent, one write at a time. A reply must not overtake
// it, or the process could end with lines unprinted.

const { stdout, stderr } = process;
// Bound now, since a task may replace `write` with one that never calls back.
const writers = [stdout, stderr].map((stream) => ({ stream, write: stream.write.bind(stream) }));

export function hasOutput(): boolean {
  return stdout.writableLength > 0 || stderr.writableLength > 0;
}

export function flushOutput(): Promise<unknown> {
  const flowing = writers.filter(({ stream }) => stream.writable && stream.writableCorked === 0);
  return Promise.all(flowing.map(({ write }) => new Promise((resolve) => write('', resolve))));
}
