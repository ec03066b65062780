export type * from './express-rate-limit.js';
export { RateLimitStore } from './express-rate-limit.js';
