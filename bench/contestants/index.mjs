// Every channel that competes. A contestant has:
//
//   create()       a channel, as data for a worker; or ends(producers, consumers), if they differ
//   attach(data)   that channel on this thread
//   forms          ways to use it, by name; see styles.mjs
//   fifo, most     whether it keeps order, and the most producers and consumers that it allows
import ours from './dwcas.mjs';
import messages from './messages.mjs';
import peers from './peers.mjs';
import { looped } from './styles.mjs';

export const contestants = Object.fromEntries(
  [...ours, ...peers, messages].map((contestant) => [contestant.name, contestant]),
);

/** The data for each producer and for each consumer of a new channel. */
export function createEnds(name, producers, consumers) {
  const { ends, create } = contestants[name];
  if (ends) return ends(producers, consumers);
  const channel = create();
  return [Array(producers).fill(channel), Array(consumers).fill(channel)];
}

export function openEnd(name, form, data) {
  const { attach, forms } = contestants[name];
  const end = forms[form](attach(data));
  return { ...looped(end), ...end };
}
