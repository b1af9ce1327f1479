"""Runs a command, and then prints its seconds and its peak memory in megabytes on a last line.

This is a process of its own because Linux counts a parent's memory in its child's peak.
"""

import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    started = time.perf_counter()
    status = subprocess.call(sys.argv[1:])
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"\n{seconds} {peak * (1 if sys.platform == 'darwin' else 1024) / 1e6}")
    sys.exit(status)
