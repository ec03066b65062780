// The caches under test. Each opens as `{ get, set, increment }`, which do that to a batch of keys.
// `get` returns how many values were right.
const values = Array.from({ length: 16 }, (_, n) => ({ id: n, name: `user ${n}`, active: true }));

const placeOf = (key) => key.charCodeAt(key.length - 1) & 15;
const valueFor = (key) => values[placeOf(key)];
const isRight = (key, value) => value?.id === placeOf(key);

function direct(cache, increment) {
  return {
    get(keys) {
      let right = 0;
      for (const key of keys) if (isRight(key, cache.get(key))) right++;
      return right;
    },
    set(keys) {
      for (const key of keys) cache.set(key, valueFor(key));
    },
    increment(keys) {
      for (const key of keys) increment(key);
    },
  };
}

export const stores = {
  async 'dwcas SharedCache'({ id, size, ttl }) {
    const { SharedCache } = await import('dwcas');
    const cache = SharedCache.open(id, { scope: 'machine', max: size, ttl });
    return direct(cache, (key) => cache.increment(key));
  },

  async 'lru-cache'({ size }) {
    const { LRUCache } = await import('lru-cache');
    const cache = new LRUCache({ max: size });
    return direct(cache, (key) => cache.set(key, (cache.get(key) ?? 0) + 1));
  },

  // As a cache needs no durability, it never waits for the disk.
  async lmdb({ id, folder, queued }) {
    const { open } = await import('lmdb');
    const db = open(`${folder}/${id}`, {
      noSync: true,
      useWritemap: !queued,
      mapSize: 2 ** 28,
      sharedStructuresKey: Symbol.for('structures'),
    });
    const put = queued
      ? (key, value) => db.put(key, value)
      : (key, value) => db.putSync(key, value);
    const each = direct({ get: (key) => db.get(key), set: put }, (key) =>
      put(key, (db.get(key) ?? 0) + 1),
    );
    const batched = (write) => (keys) =>
      queued ? db.batch(() => write(keys)) : db.transactionSync(() => write(keys));
    return { get: each.get, set: batched(each.set), increment: batched(each.increment) };
  },

  async Redis({ path, db }) {
    const { Redis } = await import('ioredis');
    const redis = new Redis({ path, db });
    const piped = (add) => async (keys) => {
      const pipeline = redis.pipeline();
      for (const key of keys) add(pipeline, key);
      return (await pipeline.exec()).map(([error, reply]) => {
        if (error) throw error;
        return reply;
      });
    };
    const get = piped((pipeline, key) => pipeline.get(key));
    return {
      get: async (keys) =>
        (await get(keys)).filter((text, at) => isRight(keys[at], JSON.parse(text))).length,
      set: piped((pipeline, key) => pipeline.set(key, JSON.stringify(valueFor(key)))),
      increment: piped((pipeline, key) => pipeline.incr(key)),
    };
  },
};
