"""Run each chapter from top to bottom on one core, as Binder would, and print a Markdown table.

The time includes starting the kernel. The limits are 15 s, and 300 MB for the kernel.
"""

import ast
import os
import sys
import time
from pathlib import Path

from nbformat.v4 import new_code_cell

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
import course

USAGE = """
import resource, time
print((time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
"""


def measure(path: Path) -> tuple[float, float, float]:
    """Seconds in all, the kernel's processor seconds, and the kernel's peak memory in MB."""
    notebook = course.read(path)
    notebook.cells.append(new_code_cell(USAGE))
    start = time.perf_counter()
    course.execute(notebook, path.name)
    seconds = time.perf_counter() - start
    processor, peak = ast.literal_eval(notebook.cells[-1].outputs[-1].text)
    return seconds, processor, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> None:
    if hasattr(os, "sched_setaffinity"):  # The kernels inherit this.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    else:
        print("This system cannot hold a process to one core, so the times may be too low.\n")
    print("| Chapter | Top to bottom (s) | Kernel's processor time (s) | Kernel's peak (MB) |")
    print("|---|--:|--:|--:|")
    for path in [Path(name) for name in sys.argv[1:]] or course.chapters():
        seconds, processor, peak = measure(path)
        print(f"| `{path.stem}` | {seconds:.1f} | {processor:.1f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
