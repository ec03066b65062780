import limits = require('dwcas/express-rate-limit');
import keyv = require('dwcas/keyv');

export const hits: Promise<limits.Hits> = new limits.RateLimitStore('name').increment('client');
export const text: Promise<string | undefined> = new keyv.KeyvStore('name').get<string>('key');
