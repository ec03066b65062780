// One item from whichever of several containers has one.
import { checkBoolean, checkOptions, outOfRange, wrongType } from '../arguments.js';
import { Status } from '../bridge/generated/constants.js';
import { failure } from '../bridge/status.js';
import { block, MOST_SOURCES } from '../waiting/block.js';
import {
  type BlockOptions,
  MISS,
  readBlockOptions,
  readWaitOptions,
  type WaitOptions,
} from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';
import { watch } from '../waiting/watch.js';
import { type Consumer, END, orEnd } from './consumer.js';
import { Container, consumerOf } from './container.js';

/** A `Queue` or a `Stack`. */
export interface Selectable<T = unknown> {
  /** It is here so that the item's type can be inferred. */
  popSync(): T;
}

/** An item, with the index of its source. Testing `index` narrows `value`. */
export type Selected<Sources extends readonly Selectable[]> = {
  [Index in keyof Sources]: {
    /** Which source the item came from. */
    index: Index extends `${infer N extends number}` ? N : number;
    /** The item. */
    value: Sources[Index] extends Selectable<infer T> ? T : never;
  };
}[number];

/** The option that {@link select} and {@link selectSync} share. */
export interface SelectOptions {
  /** Whether the earliest source that has an item wins. By default they take turns. */
  priority?: boolean | undefined;
}

type Choice = { index: number; value: unknown };

const looks = { count: 0 };

class Selection {
  readonly consumers: Consumer<unknown>[];
  /** The options, without `priority`. */
  readonly rest: object | undefined;
  readonly #priority: boolean;

  constructor(sources: unknown, options: unknown, names: readonly string[]) {
    if (!Array.isArray(sources))
      throw wrongType('sources', 'an array of queues and stacks', sources);
    if (sources.length === 0 || sources.length > MOST_SOURCES)
      throw outOfRange('sources.length', `from 1 to ${MOST_SOURCES}`, sources.length);
    this.consumers = [];
    for (const source of sources) {
      if (!(source instanceof Container))
        throw wrongType('Each source', 'a Queue or a Stack', source);
      consumerOf(source).attachment.checkLive();
      this.consumers.push(consumerOf(source));
    }
    const given = checkOptions(options, ['priority', ...names]);
    this.#priority = checkBoolean('priority', given.priority ?? false);
    this.rest =
      options === undefined
        ? undefined
        : Object.fromEntries(names.map((name) => [name, given[name]]));
  }

  readonly attempt = (waiting: boolean): Choice | typeof MISS => {
    const { consumers } = this;
    const start = this.#priority ? 0 : this.#longestUnseen();
    let open = false;
    for (let step = 0; step < consumers.length; step++) {
      const index = (start + step) % consumers.length;
      consumers[index].attachment.member.selected = ++looks.count;
      const value = orEnd(consumers[index].tryPop(waiting));
      if (value !== END && value !== MISS) return { index, value };
      open ||= value === MISS;
    }
    if (!open) throw failure(Status.Closed);
    return MISS;
  };

  // The source that was looked at longest ago. Starting there, none can be passed over for ever,
  // however the calls mix their sources.
  #longestUnseen(): number {
    const { consumers } = this;
    let oldest = 0;
    for (let index = 1; index < consumers.length; index++) {
      if (
        consumers[index].attachment.member.selected < consumers[oldest].attachment.member.selected
      )
        oldest = index;
    }
    return oldest;
  }
}

/**
 * Takes exactly one item, from whichever source has one. Sources that are closed and drained are
 * skipped, and it rejects with `ERR_CLOSED` once all are.
 *
 * @example
 * const [numbers, names] = [new Queue<number>(), new Queue<string>()];
 * names.tryPush('ada');
 * const next = await select([numbers, names]);
 * if (next.index === 1) console.log(next.value.toUpperCase()); // prints ADA
 */
export function select<const Sources extends readonly Selectable[]>(
  sources: Sources,
  options?: WaitOptions & SelectOptions,
): Promise<Selected<Sources>> {
  try {
    const { consumers, rest, attempt } = new Selection(sources, options, ['timeout', 'signal']);
    const limits = readWaitOptions(rest);
    const late = turnIsOverdue();
    const mayTry =
      !late && consumers.every(({ attachment }) => attachment.member.takers.length === 0);
    const choice = mayTry ? attempt(false) : MISS;
    if (choice !== MISS) return Promise.resolve(choice as never);
    const attachments = consumers.map(({ attachment }) => attachment);
    return watch(attachments, attempt, limits, late) as Promise<never>;
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Blocks the thread until a source has an item, and takes that one item. See {@link select}. */
export function selectSync<const Sources extends readonly Selectable[]>(
  sources: Sources,
  options?: BlockOptions & SelectOptions,
): Selected<Sources> {
  const { consumers, rest, attempt } = new Selection(sources, options, ['timeout']);
  const timeout = readBlockOptions(rest);
  const choice = attempt(false);
  if (choice !== MISS) return choice as never;
  const lists = consumers.map(({ attachment }) => attachment.member.takers);
  return block(lists, attempt, timeout, ({ index }) => lists[index]) as never;
}
