import { Queue, SharedMap, SharedSet, SortedSet, Stack } from 'dwcas';

const { handle } = new Queue<{ id: number }>();

export const id: number = (await Queue.from(handle).pop()).id;

// @ts-expect-error The item type comes with the handle.
Queue.from(handle).tryPush('text');

// @ts-expect-error So does the kind.
Stack.from(handle);

const map = SharedMap.from(new SharedMap<string, Date>().handle);

export const when: Date | undefined = map.get('key');

// @ts-expect-error A map's handle carries its key type too.
map.get(1);

export const keys: number[] = [...SortedSet.from(new SortedSet<number>().handle)];

// @ts-expect-error The two sets are different kinds.
SharedSet.from(new SortedSet().handle);
