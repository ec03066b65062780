// One worker, as its pool sees it.
//
//            it has loaded            it is terminated, is told to retire,
//            the pool's file          or reaches `maxTasksPerWorker`
//   Loading ----------------> Ready ---------------------------------------> Leaving ---> Exited
//      |                                                                        ^
//      +------------------------------------------------------------------------+
//
// A worker that dies unasked passes through Leaving as its exit is handled. Loading and Ready workers
// are the active ones, which count towards `minThreads` and `maxThreads`. The pool does not know which
// of them are busy: workers take tasks for themselves, as worker/admission.ts describes.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  type TransferListItem,
  Worker,
  type WorkerOptions,
} from 'node:worker_threads';
import { assert, CHECKS } from '../assert.js';
import { DwcasError } from '../errors.js';
import type { FromWorker, Setup, ToWorker } from './messages.js';
import { WorkerActivity } from './worker-activity.js';

export const enum WorkerState {
  Loading,
  Ready,
  /** It no longer counts as active, but may still be finishing tasks. */
  Leaving,
  Exited,
}

export interface WorkerListener {
  onMessage(worker: PoolWorker, message: FromWorker): void;
  onExit(worker: PoolWorker, death: DwcasError): void;
}

export function findWorkerFile(): string {
  const file = typeof __dirname === 'string' ? join(__dirname, 'worker', 'main.js') : '';
  if (existsSync(file)) return file;
  throw new DwcasError(
    'ERR_LOAD_FAILED',
    "WorkerPool cannot find its workers' script. If dwcas is in a bundle, mark it as external",
  );
}

export class PoolWorker {
  readonly thread: Worker;
  readonly activity = new WorkerActivity();
  readonly id: number;
  /** Change it only through {@link moveTo}. */
  state = WorkerState.Loading;
  /** When it finished loading the pool's file, or 0 if it has not. */
  readyAt = 0;
  /** What ended it, if that was an error. */
  failure: { cause: unknown } | undefined = undefined;
  private readonly port: MessagePort;

  constructor(
    file: string,
    options: WorkerOptions,
    setup: Omit<Setup, 'port' | 'activity'>,
    private readonly listener: WorkerListener,
  ) {
    this.id = setup.workerId;
    this.thread = new Worker(file, options);
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    this.thread.postMessage({ ...setup, port: port2, activity: this.activity.buffer }, [port2]);
    port1.on('message', (message) => listener.onMessage(this, message));
    // A reply that cannot be deserialized names no task, and its task would wait for ever. So end
    // the worker, which fails or retries every task that it had.
    port1.on('messageerror', (cause) => {
      this.failure ??= { cause };
      this.thread.terminate();
    });
    port1.unref();
    this.thread.on('error', (cause) => {
      this.failure ??= { cause };
    });
    this.thread.once('exit', (code) => {
      this.readPort();
      port1.close();
      listener.onExit(this, this.deathError(code));
    });
  }

  get isActive(): boolean {
    return this.state === WorkerState.Loading || this.state === WorkerState.Ready;
  }

  moveTo(next: WorkerState): void {
    if (CHECKS) {
      assert(next > this.state, "a worker's state only moves forward");
      assert(next !== WorkerState.Exited || !this.isActive, 'a worker leaves before it has exited');
    }
    this.state = next;
  }

  post(message: ToWorker, transfers?: readonly TransferListItem[]): void {
    this.port.postMessage(message, transfers);
  }

  /** Handles the messages that are waiting on the port, without a turn of the event loop. */
  readPort(): void {
    try {
      for (let got = receiveMessageOnPort(this.port); got; got = receiveMessageOnPort(this.port))
        this.listener.onMessage(this, got.message);
    } catch (cause) {
      this.port.emit('messageerror', cause);
    }
  }

  private deathError(code: number): DwcasError {
    const { failure } = this;
    const reason = Object(failure?.cause).message;
    const how =
      failure === undefined
        ? `exited with code: ${code}`
        : `died: ${typeof reason === 'string' ? reason : 'it threw something that is no Error'}`;
    return new DwcasError('ERR_WORKER_DIED', `The worker ${how}`, failure);
  }
}
