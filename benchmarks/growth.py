"""How time and memory grow from 100,000 to 1,000,000 records: python -m benchmarks.growth

It needs about 15 GB of free disk. Every rule is on, and every record has a finding.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import fmean

from benchmarks.measure import DUBLINT, Run, compile_sources, machine, measure, print_heading, print_row
from benchmarks.theses import Theses

OUTPUTS = {"check": None, "report": "out.html", "convert": "out.jsonl", "fix": "out.csv"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", default=list(OUTPUTS))
    parser.add_argument("--records", type=int, default=1_000_000, help="the larger size; the smaller is a tenth")
    parser.add_argument("--folder", type=Path, help="keep the records here, and use them again")
    options = parser.parse_args()
    sizes = (options.records // 10, options.records)
    compile_sources()
    with tempfile.TemporaryDirectory() as scratch:
        inputs = [(options.folder or Path(scratch)) / f"theses-{size}.csv" for size in sizes]
        for path, size in zip(inputs, sizes, strict=True):
            if not path.exists():
                Theses().write_csv(path, size)
        print(machine())
        print(f"From {sizes[0]:,} to {sizes[1]:,} records")
        print_heading("", "Seconds", "Growth", "Processor seconds", "Growth", "Peak MB")
        for command in options.commands:
            out = ("-o", Path(scratch, OUTPUTS[command])) if OUTPUTS[command] else ()
            # A short run is more at the mercy of a slow spell, so it is made before and after the long one.
            runs = [measure(*DUBLINT, command, inputs[size], "-p", "galileo", *out) for size in (0, 0, 1, 0, 0)]
            large = runs.pop(2)
            small = Run(*map(fmean, zip(*runs, strict=True)))
            clock, processor = (small.seconds, large.seconds), (small.processor_seconds, large.processor_seconds)
            print_row(command, *growth(*clock), *growth(*processor), f"{small.megabytes:.0f} to {large.megabytes:.0f}")


def growth(small, large):
    return f"{small:.0f} to {large:.0f}", f"{large / small:.1f}" if small else ""


if __name__ == "__main__":
    main()
