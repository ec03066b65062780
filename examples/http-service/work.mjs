/** The CPU work: how many primes there are up to `limit`. A negative limit crashes the thread. */
export default function countPrimes(limit) {
  if (limit < 0) process.exit(1);
  let count = 0;
  for (let candidate = 2; candidate <= limit; candidate++) {
    let divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor++;
    if (divisor * divisor > candidate) count++;
  }
  return count;
}
