// One worker, as its pool sees it.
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
import { DwcasError } from '../errors.js';
import type { FromWorker, Setup, ToWorker } from './messages.js';
import { WorkerActivity } from './worker-activity.js';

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
  /** When it finished loading the pool's file, or 0. */
  readyAt = 0;
  /** It was told to end, or has said that it will. */
  leaving = false;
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
    // There is no telling whose reply that was, so only the worker's end can settle the task.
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
      listener.onExit(this, this.death(code));
    });
  }

  post(message: ToWorker, transfers?: readonly TransferListItem[]): void {
    this.port.postMessage(message, transfers);
  }

  /** Hears at once whatever it has said. */
  readPort(): void {
    try {
      for (let got = receiveMessageOnPort(this.port); got; got = receiveMessageOnPort(this.port))
        this.listener.onMessage(this, got.message);
    } catch (cause) {
      this.port.emit('messageerror', cause);
    }
  }

  private death(code: number): DwcasError {
    const { failure } = this;
    const reason = Object(failure?.cause).message;
    const how =
      failure === undefined
        ? `exited with code: ${code}`
        : `died: ${typeof reason === 'string' ? reason : 'it threw something that is no Error'}`;
    return new DwcasError('ERR_WORKER_DIED', `The worker ${how}`, failure);
  }
}
