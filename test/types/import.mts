import { Queue, Stack } from 'dwcas';

const { handle } = new Queue<{ id: number }>();

export const id: number = (await Queue.from(handle).pop()).id;

// @ts-expect-error The item type comes with the handle.
Queue.from(handle).tryPush('text');

// @ts-expect-error So does the kind.
Stack.from(handle);
