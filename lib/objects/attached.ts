import { inspect } from 'node:util';
import type { Attachment, Handle } from './attachment.js';

/**
 * @internal For the initialisers of a subclass's fields. V8 can compile in a `#field` that only its
 * initialiser sets, but must load and check one that a constructor assigns.
 */
export let attachmentOf: (object: Attached<string>) => Attachment;

/** One attachment to a shared object: what every class has. */
export abstract class Attached<Kind extends string, T = unknown> {
  readonly #attachment: Attachment;

  static {
    attachmentOf = (object) => object.#attachment;
  }

  /** @internal */
  protected constructor(attachment: Attachment) {
    this.#attachment = attachment;
  }

  /**
   * Pass this to another thread, and attach there with `from`. Once it has been read, garbage
   * collection no longer releases the object.
   */
  get handle(): Handle<Kind, T> {
    return this.#attachment.handle();
  }

  /** Makes this attachment's pending promises keep the event loop alive, as they do at first. */
  ref(): this {
    this.#attachment.setReferenced(true);
    return this;
  }

  /** Lets the thread end even while this attachment has pending promises. */
  unref(): this {
    this.#attachment.setReferenced(false);
    return this;
  }

  /** False after {@link unref}. */
  hasRef(): boolean {
    return this.#attachment.referenced;
  }

  /** Drops this attachment and rejects its pending waits. The last one to go frees the memory. */
  dispose(): void {
    this.#attachment.dispose();
  }

  /** Calls {@link dispose}, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal What `util.inspect` shows. */
  protected abstract summary(): object;

  /** @internal */
  [inspect.custom](): string {
    const { slot, member } = this.#attachment;
    return `${member.settings.kind} ${slot === 0 ? '<disposed>' : inspect(this.summary(), { breakLength: Infinity })}`;
  }
}
