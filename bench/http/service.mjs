// The HTTP example's server, on any pool.   Usage: node service.mjs POOL FORM WORKERS
import { serve } from '../../examples/http-service/server.mjs';
import { pools } from '../pools/index.mjs';

const [name, form, workers] = process.argv.slice(2);
const file = new URL('../../examples/http-service/work.mjs', import.meta.url);
await serve(await pools[name][form](file, Number(workers)), 0);
