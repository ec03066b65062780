// What is sent. `make(n)` is item n, and `idOf(item)` gives back `n & mask` from a whole item.
const texts = Array.from({ length: 256 }, (_, n) => Buffer.alloc(64, n).toString('latin1'));

const shapes = [
  (id) => ({ id, kind: 'resize', width: 640, height: 480, ratio: 1.33, crop: false }),
  (id) => ({ id, user: 'ada', path: '/index.html', status: 200, millis: id / 7, cached: true }),
  (id) => ({ id, level: 'info', message: 'request served', pid: 4242, time: 1.7e12 + id }),
  (id) => ({ id, x: id * 0.5, y: -id, z: 0, tags: ['a', 'b'], parent: null, live: true }),
];

function array(Class, length) {
  const reused = new Class(length);
  return {
    mask: 255,
    make(n) {
      reused[0] = reused[length - 1] = n & 255;
      return reused;
    },
    idOf: (item) => (item.length === length && item[0] === item[length - 1] ? item[0] : -1),
  };
}

export const workloads = {
  numbers: { mask: -1, make: (n) => n, idOf: (item) => item },
  strings: { mask: 255, make: (n) => texts[n & 255], idOf: (item) => item.charCodeAt(63) },
  objects: { mask: -1, make: (n) => shapes[n & 3](n), idOf: (item) => item.id },
  '1 KiB': array(Uint8Array, 1024),
  '64 KiB': array(Uint8Array, 65_536),
  Float64Array: array(Float64Array, 256),
};
