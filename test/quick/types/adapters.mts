import { RateLimitStore } from 'dwcas/express-rate-limit';
import { KeyvStore, type StoreOptions } from 'dwcas/keyv';
import { rateLimit, type Store } from 'express-rate-limit';
import Keyv, { type KeyvStoreAdapter } from 'keyv';
import Keyv6 from 'keyv6';

const options: StoreOptions = { max: 100, scope: 'process' };

new Keyv(new KeyvStore('name', options) satisfies KeyvStoreAdapter);
new Keyv6({ store: new KeyvStore('name') });
rateLimit({ store: new RateLimitStore('name', options) satisfies Required<Store> });

// @ts-expect-error A store needs a name.
new KeyvStore();

// @ts-expect-error The window is the limiter's option.
new RateLimitStore('name', { ttl: 1 });
