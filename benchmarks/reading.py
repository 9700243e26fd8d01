"""Time the reading of 500 MB LAS 3 files, and measure its memory. Needs 0.5 GB of disk.

python benchmarks/reading.py [--megabytes N] [--update-docs]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from helpers.tables import markdown, publish

COLUMNS, BLOCK_ROWS = 360, 500
MIN_MB_PER_S, SPARE_MB = 30, 300
# A process of its own, so that the peak is that of reading alone, imports included.
READ = """
import json, resource, sys, time
start = time.perf_counter()
import dipwise
log = dipwise.read_log(sys.argv[1])
seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, peak * (1 if sys.platform == "darwin" else 1024), log.values.nbytes]))
"""


def write_las(path: Path, packed: bool, megabytes: float) -> None:
    rng = np.random.default_rng(0)
    if packed:
        cells = [
            [f"{r}.{g}.{b}" for r, g, b in row]
            for row in rng.integers(256, size=(BLOCK_ROWS, COLUMNS, 3))
        ]
    else:
        cells = np.char.mod("%.2f", rng.uniform(0, 2000, (BLOCK_ROWS, COLUMNS)))
    rows = [",".join(row) for row in cells]
    curves = "".join(f"IMAGE[{j}]. : {{F}}\n" for j in range(COLUMNS))
    with path.open("w") as file:
        file.write("~Version\nVERS. 3.0 :\nWRAP. NO :\nDLM. COMMA :\n~Well\nNULL. -999.25 :\n")
        file.write(f"~Log_Definition\nDEPT.m :\n{curves}~Log_Data | Log_Definition\n")
        for number in range(round(megabytes * 1e6 / (len(rows[0]) + 9))):
            file.write(f"{100 + 0.002 * number:.3f},{rows[number % BLOCK_ROWS]}\n")


def read(path: Path) -> list[float]:
    return json.loads(subprocess.check_output([sys.executable, "-c", READ, path]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megabytes", type=float, default=500)
    parser.add_argument("--update-docs", action="store_true")
    arguments = parser.parse_args()
    rows, is_met = [], True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.las")
        write_las(path, False, 0.1)
        read(path)  # to compile the parser
        for name, packed in (("Acoustic, numbers", False), ("Optical, packed R.G.B", True)):
            write_las(path, packed, arguments.megabytes)
            size = path.stat().st_size / 1e6
            seconds, peak, array = np.median([read(path) for _ in range(3)], axis=0) / [1, 1e6, 1e6]
            limit = 2 * array + SPARE_MB
            rows.append([name, *(f"{x:.0f}" for x in (size, size / seconds, array, peak, limit))])
            is_met &= size / seconds >= MIN_MB_PER_S and peak <= limit
    header = ["Cells", "File, MB", "MB/s", "Array, MB", "Peak memory, MB", "Twice the array + 300"]
    publish({"reading": markdown(header, rows)}, arguments.update_docs)
    sys.exit(None if is_met else "Reading was too slow, or took too much memory.")


if __name__ == "__main__":
    main()
