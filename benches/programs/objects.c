#include <stdio.h>
struct shape { const struct class *class; long size; };
struct class { long (*area)(struct shape *); void (*grow)(struct shape *); };
#define CLASS(name, formula, step) \
  static long name##_area(struct shape *shape) { long n = shape->size; return formula; } \
  static void name##_grow(struct shape *shape) { shape->size = (shape->size + step) & 1023; }
CLASS(square, n * n, 1)
CLASS(circle, n * n * 3, 2)
CLASS(triangle, n * (n + 1) >> 1, 3)
CLASS(line, n, 5)
static const struct class classes[] = {
    {square_area, square_grow}, {circle_area, circle_grow}, {triangle_area, triangle_grow}, {line_area, line_grow}};
static struct shape shapes[1000];
int main(void) {
  long sum = 0;
  for (long i = 0; i < 1000; i++) shapes[i] = (struct shape){&classes[i % 7 & 3], i};
  for (long round = 0; round < 30000; round++)
    for (struct shape *shape = shapes; shape < shapes + 1000; shape++) {
      shape->class->grow(shape);
      sum += shape->class->area(shape);
    }
  printf("%ld ", sum);
}
