// What is sent: `make(n)` is item n, and `matches(item, n)` checks that it arrived in its place.
const texts = Array.from({ length: 256 }, (_, n) => Buffer.alloc(64, n).toString('latin1'));

const shapes = [
  (id) => ({ id, kind: 'resize', width: 640, height: 480, ratio: 1.33, crop: false }),
  (id) => ({ id, user: 'ada', path: '/index.html', status: 200, millis: id / 7, cached: true }),
  (id) => ({ id, level: 'info', message: 'request served', pid: 4242, time: 1.7e12 + id }),
  (id) => ({ id, x: id * 0.5, y: -id, z: 0, tags: ['a', 'b'], parent: null, live: true }),
];

export const workloads = {
  numbers: { make: (n) => n, matches: (item, n) => item === n },
  strings: {
    make: (n) => texts[n & 255],
    matches: (item, n) => item.length === 64 && item.charCodeAt(63) === (n & 255),
  },
  objects: { make: (n) => shapes[n & 3](n), matches: (item, n) => item.id === n },
};
