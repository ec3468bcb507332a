"""Times pywb's binary search: binsearch.py INDEX KEYS. Each input line asks for one pass over the keys."""

import sys
import time

from pywb.utils.binsearch import iter_exact

with open(sys.argv[1], "rb") as index, open(sys.argv[2], "rb") as lines:
    keys = lines.read().split()
    for _ in sys.stdin:
        start = time.perf_counter_ns()
        found = sum(1 for key in keys for _ in iter_exact(index, key))
        print(time.perf_counter_ns() - start, found, flush=True)
