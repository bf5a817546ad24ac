"""dublint variants"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from dublint.api.inputs import CheckOptions
from dublint.checking.comparison import Cluster
from dublint.checking.comparison.merges import MARK, TARGET, check_destination, write_merges
from dublint.checking.comparison.variants import find_variants
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.findings import ResultFormat, Style, remark
from dublint.cli.progress import progress
from dublint.profile import Profile
from dublint.reports.terminal import TerminalView
from dublint.reports.wording import command_line, counted, visible

_CLUSTERS_SHOWN = 30


@opt.with_option_groups
def variants(
    paths: opt.Paths,
    out: Annotated[
        Path | None, output.named("Write a merge file (.csv or .xlsx) to mark for `dublint fix --merge`.")
    ] = None,
    profile: opt.ProfileName = None,
    format: ResultFormat = Style.text,
    show_all: Annotated[bool, typer.Option("--all", help="List every cluster.")] = False,
    *,
    reading: opt.Reading,
    checking: Annotated[CheckOptions, opt.checking_group("context")],
) -> None:
    """List the names, subjects, publishers and sources that are spelled in more than one way."""
    sources, guidelines, options = opt.open_inputs(paths, profile, reading, checking)
    opt.refuse_to_overwrite(out, sources)
    if out:
        check_destination(out, guidelines)
    with progress("Comparing") as show:
        clusters = find_variants(sources, guidelines, options, show)
    if out:
        write_merges(clusters, out)
    if format is Style.json:
        print(json.dumps({"clusters": [cluster.to_json() for cluster in clusters]}, indent=1))
    else:
        _print_clusters(clusters, guidelines, None if show_all else _CLUSTERS_SHOWN)
    same = ["-p", profile] if profile else []
    if out and clusters:
        fixed = f"fixed{Path(paths[0]).suffix}"
        remark(f"Open {out} in a spreadsheet. Write yes under “{MARK}”, and edit “{TARGET}” to prefer another form.")
        remark(f"Then: {command_line(['dublint', 'fix', paths[0], *same, '--merge', out, '-o', fixed])}")
    elif clusters and format is Style.text:
        remark(f"To choose which to merge: {command_line(['dublint', 'variants', *paths, *same, '-o', 'merges.csv'])}")


def _print_clusters(clusters: Sequence[Cluster], profile: Profile, most: int | None) -> None:
    view = TerminalView(sys.stdout)
    for cluster in clusters[:most]:
        view.line(view.paint(visible(", ".join(dict.fromkeys(map(profile.label, cluster.fields)))), "strong"))
        width = min(max(len(form.text) for form in cluster.forms), 70)
        for form in cluster.forms:
            note = view.paint(why, "faint") if (why := cluster.difference(form)) else view.paint("proposed", "good")
            view.line(f"{form.uses:>7,}  {visible(form.text):{width}}   {note}")
    if most and len(clusters) > most:
        view.line(view.paint(f"… {len(clusters) - most:,} more (--all)", "faint"))
    if clusters:
        uses = sum(form.uses for cluster in clusters for form in cluster.variants)
        view.line(f"\n{counted(len(clusters), 'cluster')}. The proposed forms would change {counted(uses, 'value')}.")
    else:
        view.line("No variant spellings found.")
