import { checkBoolean, checkInteger, outOfRange, wrongType } from '../arguments.js';
import { Limit, Structure } from '../bridge/generated/constants.js';
import type { ObjectSpec } from '../objects/member.js';
import { type Given, ObjectClass } from '../objects/object-class.js';
import type { AttachOptions } from '../values/codec.js';

/** Options of a queue or a stack. */
export interface ContainerOptions<T, Algorithm> extends AttachOptions<T> {
  /** The default is `'ring'` for a queue and `'treiber'` for a stack. */
  algorithm?: Algorithm | undefined;
  /** The most items it holds: 16,384 by default. Linked algorithms also take `Infinity`. */
  capacity?: number | undefined;
  /** The most bytes of strings, byte arrays and objects that it holds: 64 MiB by default. */
  maxBytes?: number | undefined;
}

type Algorithms = Readonly<Record<string, Structure>>;

const DEFAULT_CAPACITY = 16_384;
const DEFAULT_MAX_BYTES = 64 * 2 ** 20;
// A container of infinite capacity may have a node for each this many of its maxBytes.
const BYTES_PER_NODE = 32;

function plan(algorithms: Algorithms, options: Given): ObjectSpec {
  const names = Object.keys(algorithms);
  const {
    algorithm = names[0],
    capacity = DEFAULT_CAPACITY,
    maxBytes = DEFAULT_MAX_BYTES,
    leases = false,
  } = options;
  if (typeof algorithm !== 'string') throw wrongType('algorithm', 'a string', algorithm);
  if (!names.includes(algorithm))
    throw outOfRange('algorithm', `one of ${names.join(', ')}`, algorithm);
  const structure = algorithms[algorithm];
  const leased = checkBoolean('leases', leases);
  if (leased && structure !== Structure.Ring)
    throw outOfRange('algorithm', 'ring for a queue with leases', algorithm);
  const limit = checkInteger('maxBytes', maxBytes, 1, Limit.BudgetBytes);
  const count =
    capacity === Infinity && structure !== Structure.Ring
      ? Math.min(Math.ceil(limit / BYTES_PER_NODE), Limit.Capacity)
      : checkInteger('capacity', capacity, 1, Limit.Capacity);
  // As text, because JSON has no Infinity.
  return {
    settings: { algorithm, capacity: `${capacity}`, maxBytes: limit, leases: leased },
    structure: leased ? Structure.LeasedRing : structure,
    count,
    limit,
    instead: structure === Structure.Ring ? undefined : "a Queue with the 'ring' algorithm",
  };
}

/** The first algorithm is the default. */
export function containerClass(
  name: string,
  algorithms: Algorithms,
  extra: string[] = [],
): ObjectClass {
  const options = ['algorithm', 'capacity', 'maxBytes', 'codec', ...extra];
  return new ObjectClass(name, options, (given) => plan(algorithms, given));
}
