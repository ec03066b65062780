// From the type of a task file to the types of `run`.

type Callable = (input: never) => unknown;

/** The tasks of a pool whose file has no type. */
// biome-ignore lint/suspicious/noExplicitAny: as for JSON.parse, the caller knows the type.
export type AnyTasks = Record<string, (input: any) => any>;

// What `import` sees of `module.exports = task`, and of a default export that holds the tasks.
type Exports<Module> = Module extends Callable
  ? { default: Module } & Module
  : Module extends { default: infer Default }
    ? Awaited<Default> extends Callable
      ? Module
      : Omit<Module, 'default'> & Awaited<Default>
    : Module;

type Functions<Module> = {
  [Name in keyof Module as Awaited<Module[Name]> extends Callable ? Name : never]: Awaited<
    Module[Name]
  >;
};

type TasksOf<Module> = Functions<Exports<Awaited<Module>>>;
type TaskOf<Module, Name> = Name extends keyof TasksOf<Module> ? TasksOf<Module>[Name] : never;

export type NameOf<Module> = keyof TasksOf<Module> & string;

export type InputOf<Module, Name> = [TaskOf<Module, Name>] extends [never]
  ? never
  : TaskOf<Module, Name> extends (...inputs: infer Inputs) => unknown
    ? Inputs extends []
      ? undefined
      : Inputs[0]
    : never;

export type ResultOf<Module, Name> =
  TaskOf<Module, Name> extends (input: never) => infer Result ? Awaited<Result> : never;

/** The arguments of `run`. The input may be left out if it may be undefined. */
export type Call<Input, Options> = undefined extends Input
  ? [input?: Input, options?: Options]
  : [input: Input, options?: Options];
