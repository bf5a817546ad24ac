"""python -m fuzz FOLDER SECONDS [HARNESS...]

Runs each harness, or those named, for so many seconds. FOLDER keeps the inputs that reached new code, for the next
run, and an input for each kind of failure.
"""

import multiprocessing
import sys
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["dublint"], enable_loader_override=False):
    from fuzz.harnesses import HARNESSES


def breed(name: str, folder: Path, seconds: str) -> None:
    harness, corpus = HARNESSES[name], folder / name
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(harness.seeds):
        (corpus / f"seed-{number}").write_bytes(seed)

    def feed(data: bytes) -> None:
        """One run goes on to find every kind of failure, where atheris would stop at the first."""
        try:
            harness(data)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            failure = folder / f"failure-{name}-{Path(frame.filename).stem}-{frame.lineno}"
            if not failure.exists():
                failure.write_bytes(data)
                print(f"{failure}: {data[:600]!r}\n{traceback.format_exc(-3)}", flush=True)

    flags = [f"-max_total_time={seconds}", "-timeout=30", "-max_len=2000", f"-artifact_prefix={folder}/failure-{name}-"]
    atheris.Setup(["fuzz", str(corpus), "-verbosity=0", "-print_final_stats=1", *flags], feed)
    atheris.Fuzz()


def main(folder: Path, seconds: str, names: list[str]) -> bool:
    with atheris.instrument_imports(include=["dublint"], enable_loader_override=False):
        for name in names:
            for seed in HARNESSES[name].seeds:
                HARNESSES[name](seed)  # brings in the modules that are imported on first use
    for name in names:
        print(f"Harness {name}", flush=True)
        # Fuzzing ends its process, and instrumenting a fresh one would take longer than a short run.
        process = multiprocessing.get_context("fork").Process(target=breed, args=(name, folder, seconds))
        process.start()
        process.join()
    return any(folder.glob("failure-*"))


if len(sys.argv) < 3 or not sys.argv[2].isdecimal() or not HARNESSES.keys() >= set(sys.argv[3:]):
    sys.exit(f"{__doc__}\nThe harnesses are {', '.join(HARNESSES)}.")
sys.exit(main(Path(sys.argv[1]), sys.argv[2], sys.argv[3:] or list(HARNESSES)))
