// Turns on the assertions in lib, for this process and those that it starts. Import it before dwcas.
process.env.DWCAS_CHECKS = '1';
