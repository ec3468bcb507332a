"""Stands in for `sort` in a Spark job, and ends the executor that first writes shard 1 while its lines arrive.

Usage: fatal_sort.py REAL_SORT MARK ARGUMENT...
"""

import os
import signal
import subprocess
import sys
from pathlib import Path

sort, mark, *arguments = sys.argv[1:]
if "--shard=1" not in arguments or Path(mark).exists():
    os.execv(sort, [sort, *arguments])

some_lines = sys.stdin.buffer.readline()
executor = os.getpid()
while b"CoarseGrainedExecutorBackend" not in Path(f"/proc/{executor}/cmdline").read_bytes():
    executor = int(Path(f"/proc/{executor}/stat").read_text().rsplit(")", 1)[1].split()[1])
# What an orphan does when its input ends early: it finishes a short shard.
subprocess.run([sort, *arguments], input=some_lines, check=True)
Path(mark).touch()
os.kill(executor, signal.SIGKILL)
