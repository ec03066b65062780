// Histograms of how long tasks wait and run.
import { createHistogram, type RecordableHistogram } from 'node:perf_hooks';

/** A distribution of times, in milliseconds. */
export interface TimeSummary {
  /** How many tasks it covers. */
  readonly count: number;
  /** The mean, or NaN if there is no task: another name for `mean`. */
  readonly average: number;
  /** The mean, or NaN if there is no task. */
  readonly mean: number;
  /** The standard deviation, or NaN if there is no task. */
  readonly stddev: number;
  /** The shortest time. */
  readonly min: number;
  /** The longest time. */
  readonly max: number;
  /** The median. */
  readonly p50: number;
  /** The 75th percentile. */
  readonly p75: number;
  /** The 90th percentile. */
  readonly p90: number;
  /** The 97.5th percentile. */
  readonly p97_5: number;
  /** The 99th percentile. */
  readonly p99: number;
  /** The 99.9th percentile. */
  readonly p99_9: number;
}

/** The times of the tasks that have returned or thrown. */
export interface WorkerPoolHistogram {
  /** From `run` to the start of the task. */
  readonly waitTime: TimeSummary;
  /** From the start of the task to its end. */
  readonly runTime: TimeSummary;
  /** Empties {@link waitTime}. */
  resetWaitTime(): void;
  /** Empties {@link runTime}. */
  resetRunTime(): void;
}

const NS_PER_MS = 1e6;

function summarize(times: RecordableHistogram): TimeSummary {
  const { count } = times;
  const mean = times.mean / NS_PER_MS;
  const at = (percentile: number): number => times.percentile(percentile) / NS_PER_MS;
  return {
    count,
    average: mean,
    mean,
    stddev: times.stddev / NS_PER_MS,
    min: count === 0 ? 0 : times.min / NS_PER_MS,
    max: times.max / NS_PER_MS,
    p50: at(50),
    p75: at(75),
    p90: at(90),
    p97_5: at(97.5),
    p99: at(99),
    p99_9: at(99.9),
  };
}

export class Timing implements WorkerPoolHistogram {
  readonly #waits = createHistogram();
  readonly #runs = createHistogram();

  record(wait: number, run: number): void {
    this.#waits.record(Math.max(Math.round(wait * NS_PER_MS), 1));
    this.#runs.record(Math.max(Math.round(run * NS_PER_MS), 1));
  }

  get waitTime(): TimeSummary {
    return summarize(this.#waits);
  }

  get runTime(): TimeSummary {
    return summarize(this.#runs);
  }

  resetWaitTime(): void {
    this.#waits.reset();
  }

  resetRunTime(): void {
    this.#runs.reset();
  }
}
