#include <stdio.h>
#define SIZE 1000000
static long items[SIZE];
static void sort(long *left, long *right) {
  if (left >= right) return;
  long *low = left, *high = right, pivot = left[(right - left) / 2];
  do {
    while (*low < pivot) low++;
    while (pivot < *high) high--;
    if (low <= high) {
      long held = *high;
      *high-- = *low;
      *low++ = held;
    }
  } while (low <= high);
  sort(low, right);
  sort(left, high);
}
int main(void) {
  long seed = 1, sum = 0;
  for (long i = 0; i < SIZE; i++) items[i] = seed = (seed * 1103515245 + 12345) & 2147483647;
  sort(items, items + SIZE - 1);
  for (long i = 0; i < SIZE; i++) sum += items[i] ^ i;
  printf("%ld ", sum);
}
