// From a task's filename and name to its function.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { describe } from '../../arguments.js';

export type Handler = (input: unknown) => unknown;

function own(holder: unknown, key: string): unknown {
  return Object(holder) === holder && Object.hasOwn(holder as object, key)
    ? Reflect.get(holder as object, key)
    : undefined;
}

async function loadModule(url: string): Promise<unknown> {
  try {
    return await import(url);
  } catch (error) {
    // Fall back on `require`, which tries file extensions, and has hooks for other languages.
    const path = fileURLToPath(url);
    if (Object(error).code !== 'ERR_UNKNOWN_FILE_EXTENSION' && existsSync(path)) throw error;
    return { default: createRequire(url)(path) };
  }
}

// How many levels of `default` to search. CommonJS exports are the module's default export, and a
// compiler may have wrapped them in another.
const EXPORT_LEVELS = 3;

async function findExport(module: unknown, name: string): Promise<Handler | undefined> {
  for (let depth = 0, holder = module; depth < EXPORT_LEVELS; depth++) {
    const found = await own(holder, name);
    if (typeof found === 'function') return found as Handler;
    holder = await own(holder, 'default');
  }
  return undefined;
}

/** Finds an export without awaiting. Undefined if it is missing, or is behind a promise. */
function findExportAtOnce(module: unknown, name: string): Handler | undefined {
  try {
    for (let depth = 0, holder = module; depth < EXPORT_LEVELS; depth++) {
      const found = own(holder, name);
      if (typeof found === 'function') return found as Handler;
      if (types.isPromise(found)) break;
      holder = own(holder, 'default');
    }
  } catch {
    // The getter will throw again for `load`, as a part of the task.
  }
  return undefined;
}

class TaskFile {
  readonly loading: Promise<unknown>;
  readonly found = new Map<string, Handler>();
  module: unknown = undefined;

  constructor(url: string) {
    this.loading = loadModule(url);
  }
}

export class Handlers {
  private readonly files = new Map<string, TaskFile>();

  /**
   * The function, or one that first loads it. Loading is then a part of the task, so a file that ends
   * its worker as it loads fails only that task.
   */
  get(filename: string, name: string): Handler {
    return this.findLoaded(filename, name) ?? this.loaderOf(filename, name);
  }

  // Not inline in `get`, where V8 would allocate the closure's context on every call.
  private loaderOf(filename: string, name: string): Handler {
    return async (input) => (await this.load(filename, name))(input);
  }

  private findLoaded(filename: string, name: string): Handler | undefined {
    const file = this.files.get(filename);
    if (file === undefined) return undefined;
    const known = file.found.get(name);
    if (known !== undefined) return known;
    const handler = findExportAtOnce(file.module, name);
    if (handler !== undefined) file.found.set(name, handler);
    return handler;
  }

  async load(filename: string, name: string): Promise<Handler> {
    const file = this.files.get(filename) ?? new TaskFile(filename);
    this.files.set(filename, file);
    file.module = await file.loading;
    const handler = await findExport(file.module, name);
    if (handler === undefined)
      throw new TypeError(`${filename} exports no function named ${describe(name)}`);
    file.found.set(name, handler);
    return handler;
  }
}
