// The worker's script for the pools that want tasks registered with them.
import { workerData } from 'node:worker_threads';

const { default: task } = await import(workerData.file);
if (workerData.pool === 'poolifier') new (await import('poolifier')).ThreadWorker(task);
else (await import('workerpool')).default.worker({ task });
