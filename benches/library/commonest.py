"""Prints the ten commonest words of a file, as commonest.fs does."""

import sys
from collections import Counter

counts: Counter[bytes] = Counter()
with open(sys.argv[1], "rb") as file:
    # Large pieces are the fastest way in Python; a line at a time takes longer.
    while lines := file.readlines(1 << 20):
        counts.update(b"".join(lines).lower().split())
for word, count in counts.most_common(10):
    print(word.decode(), count)
