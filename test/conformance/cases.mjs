// One suite for every algorithm. It needs no test runner, so it also runs under an emulator.
import oneThread from './one-thread.mjs';
import threads from './threads.mjs';
import waiting from './waiting.mjs';

export const cases = Object.entries({ ...oneThread, ...waiting, ...threads });
