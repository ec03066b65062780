module.exports = (n: number): number => 2 * n;
