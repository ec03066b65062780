import dwcas = require('dwcas');

export const item: string | undefined = new dwcas.Queue<string>().tryPop();

// @ts-expect-error A stack's algorithm.
new dwcas.Queue({ algorithm: 'treiber' });
