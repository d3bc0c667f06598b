#include <stdio.h>
#define MASK 262143
static struct slot { long key, count; } slots[MASK + 1];
static long digest(long u) {
  long hash = 2166136261;
  do hash = (hash ^ u % 10) * 16777619 & 4294967295;
  while (u /= 10);
  return hash;
}
static struct slot *slot(long key) {
  long index = digest(key) & MASK;
  while (slots[index].key != key && slots[index].key) index = (index + 1) & MASK;
  slots[index].key = key;
  return &slots[index];
}
int main(void) {
  long sum = 0;
  for (long i = 0; i < 6000000; i++) sum += ++slot(i * 7919 % 150001 + 1)->count;
  printf("%ld ", sum);
}
