import { it } from 'vitest';
import { cases } from '../../conformance/cases.mjs';

for (const [name, check] of cases) if (!name.startsWith('Queue')) it(name, check);
