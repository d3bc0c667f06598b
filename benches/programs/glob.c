#include <stdio.h>
#define SIZE 100000
static char text[SIZE];
static int matches(const char *p, const char *p_end, const char *t, const char *t_end) {
  for (; p < p_end; p++, t++) {
    if (*p == '*') {
      for (const char *rest = t; rest <= t_end; rest++)
        if (matches(p + 1, p_end, rest, t_end)) return 1;
      return 0;
    }
    if (t == t_end || (*p != *t && *p != '?')) return 0;
  }
  return t == t_end;
}
int main(void) {
  static const char pattern[] = "*ab*c?d*dd?a*b";
  long seed = 1, count = 0;
  for (long i = 0; i < SIZE; i++) text[i] = ((seed = (seed * 1103515245 + 12345) & 2147483647) >> 16 & 3) + 97;
  for (long i = 0; i < SIZE - 100; i++) count += matches(pattern, pattern + sizeof pattern - 1, text + i, text + i + 70);
  printf("%ld ", count);
}
