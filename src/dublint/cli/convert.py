"""dublint convert"""

from collections import Counter
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from dublint.cli import options as opt
from dublint.formats import WriteOptions, write
from dublint.profile import DEFAULT_PROFILE, load_profile
from dublint.reports.wording import counted


def convert(
    paths: opt.Paths,
    out: Annotated[Path, typer.Option("--output", "-o", help="The file or folder to write.")],
    to: Annotated[str, typer.Option(metavar="FORMAT", help="The format to write.")],
    profile: opt.ProfileName = DEFAULT_PROFILE,
    from_format: opt.FromFormat = None,
    encoding: opt.Encoding = None,
    delimiter: opt.Delimiter = None,
    sheet: opt.Sheet = None,
    cpd: opt.Cpd = None,
) -> None:
    """Write records in another format, and say what is lost."""
    guidelines = load_profile(profile)
    sources = opt.open_sources(paths, guidelines, opt.read_options(from_format, encoding, delimiter, sheet, cpd))
    opt.refuse_to_overwrite(out, sources)
    losses: Counter[tuple[str, str]] = Counter()
    write(chain(*sources), to, out, WriteOptions(guidelines), lambda loss: losses.update([loss[:2]]))
    for (kind, reason), count in losses.items():
        print(f"{kind:10} {reason}   {counted(count, 'value')}")
