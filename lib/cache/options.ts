import { checkBoolean, checkInteger, checkMilliseconds, checkOptions } from '../arguments.js';
import { Limit, Structure } from '../bridge/generated/constants.js';
import { native, result } from '../bridge/index.js';
import type { ObjectSpec } from '../objects/member.js';
import { type Given, ObjectClass, type ScopeOptions } from '../objects/object-class.js';
import type { LiveOptions } from '../objects/reconcile.js';
import type { AttachOptions } from '../values/codec.js';

/** How long an entry lasts. */
export interface TtlOptions {
  /** Milliseconds until it expires, or 0 for never. The default is the cache's own, or else never. */
  ttl?: number | undefined;
}

/** Options of a {@link SharedCache}. */
export interface SharedCacheOptions<V> extends TtlOptions, AttachOptions<V>, ScopeOptions {
  /** The most entries that it holds. By default, only `maxBytes` limits them. */
  max?: number | undefined;
  /** The most bytes of entries: by default 32 MiB or, with `max`, 1 KiB for each and at least 256 MiB. */
  maxBytes?: number | undefined;
  /** Whether `get` and `fetch` start an entry's time to live again. */
  updateAgeOnGet?: boolean | undefined;
}

const MIB = 2 ** 20;
const TTL = ['ttl'] as const;

/** In a write, the time to live that stands for the cache's own. */
const OWN_TTL = -1;

export function checkTtl(ttl: unknown): number {
  return ttl === Infinity ? 0 : Math.ceil(checkMilliseconds('ttl', ttl, Limit.Ttl));
}

/** The time to live that a write passes to native code. */
export function readTtl(options: unknown): number {
  if (options === undefined) return OWN_TTL;
  const { ttl } = checkOptions(options, TTL);
  return ttl === undefined ? OWN_TTL : checkTtl(ttl);
}

function plan({ max, maxBytes, ttl = 0, updateAgeOnGet = false }: Given): ObjectSpec {
  const count = max === undefined ? Limit.Capacity : checkInteger('max', max, 1, Limit.Capacity);
  const usual =
    max === undefined ? 32 * MIB : Math.min(Math.max(1024 * count, 256 * MIB), Limit.BudgetBytes);
  const limit = checkInteger('maxBytes', maxBytes ?? usual, 1, Limit.BudgetBytes);
  const renews = checkBoolean('updateAgeOnGet', updateAgeOnGet);
  const lasting = checkTtl(ttl);
  return {
    settings: { max: count, maxBytes: limit, ttl: lasting, updateAgeOnGet: renews },
    structure: Structure.Cache,
    count,
    limit,
    // As CacheSettings::expiry_bits() packs them.
    extra: 2 * lasting + Number(renews),
  };
}

const live: LiveOptions = {
  read(slot) {
    native.cacheSettings(slot);
    const { max, ttl, renews } = result.cacheSettings;
    return { max, ttl, updateAgeOnGet: renews };
  },
  write(slot, { max, ttl, updateAgeOnGet }) {
    native.reconfigureCache(slot, max as number, ttl as number, updateAgeOnGet as boolean);
  },
};

const OPTIONS = ['max', 'maxBytes', 'ttl', 'updateAgeOnGet', 'codec'];

export const caches: ObjectClass = new ObjectClass('SharedCache', OPTIONS, plan, live);
