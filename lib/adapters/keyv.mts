export type * from './keyv.js';
export { KeyvStore } from './keyv.js';
