"""Time check, fix and convert beside their peers and the bare parsers: python -m benchmarks"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import DUBLINT, PEERS, compile_sources, machine, measure, print_heading, print_row
from benchmarks.theses import Theses

GALILEO = ("-p", "galileo")
SHACL_RECORDS = 200  # more would take minutes
SMALL_RECORDS = (10, 300)


def contests(folder, records):
    """Each entry's name, number of records and command, under the entry that it is compared with."""
    csv, xml, few, out = folder / "theses.csv", folder / "theses.xml", folder / "few.csv", folder / "out"
    fifth = records // 5  # for the commands that have no peer to be compared with
    for path, write in ((csv, Theses.write_csv), (xml, Theses.write_oai)):
        write(Theses(), path, records)
        write(Theses(), path.with_stem("fifth"), fifth)
    Theses().write_csv(few, SHACL_RECORDS)
    measure(*DUBLINT, "convert", few, *GALILEO, "-o", folder / "few.ttl")
    measure(*DUBLINT, "profile", "export", "galileo", "--to", "shacl", "-o", folder / "shapes.ttl")

    def ours(kind, path):
        part = path.with_stem("fifth")
        return {
            f"check, {kind}": (records, *DUBLINT, "check", path, *GALILEO),
            f"check --jobs 1, {kind}": (records, *DUBLINT, "check", path, *GALILEO, "--jobs", 1),
            f"fix, {kind}": (fifth, *DUBLINT, "fix", part, *GALILEO, "-o", out.with_suffix(path.suffix)),
            f"convert to JSON Lines, {kind}": (fifth, *DUBLINT, "convert", part, "-o", out.with_suffix(".jsonl")),
        }

    return [
        {
            "Frictionless, CSV": (records, *PEERS, "frictionless", csv),
            **ours("CSV", csv),
            "bare csv.reader": (records, *PEERS, "bare_csv", csv),
            "pySHACL, Turtle": (SHACL_RECORDS, *PEERS, "pyshacl", folder / "few.ttl", folder / "shapes.ttl"),
        },
        {"bare lxml iterparse": (records, *PEERS, "bare_xml", xml), **ours("OAI XML", xml)},
    ]


def compare(contest, rounds):
    """The entries take turns, so that a slow spell of the machine falls on them all."""
    runs = {name: [] for name in contest}
    for _ in range(rounds):
        for name, (_, *command) in contest.items():
            runs[name].append(measure(*command))
    rates = {name: contest[name][0] / median(run.seconds for run in own) for name, own in runs.items()}
    first = next(iter(contest))
    print_heading("", "Records", "Seconds (range)", "Records a second", f"Speed against {first}", "Peak MB")
    for name, own in runs.items():
        seconds = sorted(run.seconds for run in own)
        spread = f"{median(seconds):.1f} ({seconds[0]:.1f} to {seconds[-1]:.1f})"
        peak = max(run.megabytes for run in own)
        rate = f"{rates[name]:,.0f}", f"{rates[name] / rates[first]:.3f}"
        print_row(name, f"{contest[name][0]:,}", spread, *rate, f"{peak:.0f}")


def small_files(folder):
    print_heading("Small file, start-up included", "Seconds")
    for records in SMALL_RECORDS:
        Theses().write_csv(folder / "small.csv", records)
        runs = [measure(*DUBLINT, "check", folder / "small.csv", *GALILEO).seconds for _ in range(9)]
        print_row(f"check, {records} records", f"{median(runs):.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=50_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    compile_sources()
    print(f"{options.records:,} records, median of {options.rounds} rounds; {machine()}")
    with tempfile.TemporaryDirectory() as folder:
        small_files(Path(folder))
        for contest in contests(Path(folder), options.records):
            compare(contest, options.rounds)


if __name__ == "__main__":
    main()
