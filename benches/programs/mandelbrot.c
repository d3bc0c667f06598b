#include <stdio.h>
static long steps(double real, double imaginary) {
  double x = 0, y = 0;
  for (long i = 0; i < 200; i++) {
    double xx = x * x, yy = y * y, xy = x * y;
    if (!(xx + yy < 4)) return i;
    x = xx - yy + real;
    y = xy + xy + imaginary;
  }
  return 200;
}
int main(void) {
  long sum = 0;
  for (long row = -400; row < 400; row++)
    for (long column = -800; column < 200; column++) sum += steps(column / 400.0, row / 400.0);
  printf("%ld ", sum);
}
