// `import` gets the very objects that `require` does, so a process has one copy of each class.
export type * from './index.js';
export { DwcasError, platform, Queue, Stack } from './index.js';
