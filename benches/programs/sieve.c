#include <stdio.h>
#include <string.h>
#define SIZE 500000
static char flags[SIZE];
static long primes(void) {
  long count = 0;
  memset(flags, 1, SIZE);
  for (long i = 2; i < SIZE; i++)
    if (flags[i]) {
      count++;
      for (long k = i * i; k < SIZE; k += i) flags[k] = 0;
    }
  return count;
}
int main(void) {
  long total = 0;
  for (int round = 0; round < 100; round++) total += primes();
  printf("%ld ", total);
}
