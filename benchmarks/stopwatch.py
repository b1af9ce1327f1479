"""Runs a command, and then prints on a last line its seconds, CPU seconds and peak megabytes.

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
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"\n{seconds} {usage.ru_utime + usage.ru_stime} {peak_bytes / 1e6}")
    sys.exit(status)
