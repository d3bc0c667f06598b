#include <stdio.h>
#include <stdlib.h>
struct tree { struct tree *left, *right; };
static struct tree *build(long depth) {
  struct tree *tree = malloc(sizeof *tree);
  tree->left = depth ? build(depth - 1) : 0;
  tree->right = depth ? build(depth - 1) : 0;
  return tree;
}
static long nodes(struct tree *tree) { return tree ? nodes(tree->left) + nodes(tree->right) + 1 : 0; }
static void release(struct tree *tree) {
  if (!tree) return;
  release(tree->left);
  release(tree->right);
  free(tree);
}
int main(void) {
  long sum = 0;
  for (int round = 0; round < 200; round++) {
    struct tree *tree = build(14);
    sum += nodes(tree);
    release(tree);
  }
  printf("%ld ", sum);
}
