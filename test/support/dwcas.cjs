// dwcas for a test's thread or process: from the script of precompile.mjs if there is one, which is
// only under Vitest, and else through Node. Either way, a later `require` of dist gets the same copy.
const { readFileSync } = require('node:fs');
const { Module } = require('node:module');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const ENTRY = join(__dirname, '../../dist/index.js');

function loadPrecompiled(filename) {
  const cachedData = readFileSync(`${filename}.${typeof globalThis.gc}`);
  const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
  const modules = script.runInThisContext();
  const load = (path) => {
    if (path in require.cache) return require.cache[path].exports;
    const module = Object.assign(new Module(path), { filename: path });
    require.cache[path] = module;
    const inner = (name) =>
      name.startsWith('.') ? load(join(dirname(path), name)) : require(name);
    modules[path](module.exports, inner, module, path, dirname(path));
    module.loaded = true;
    return module.exports;
  };
  return load(ENTRY);
}

const precompiled = process.env.DWCAS_TEST_PRECOMPILED;
module.exports = precompiled ? loadPrecompiled(precompiled) : require(ENTRY);
