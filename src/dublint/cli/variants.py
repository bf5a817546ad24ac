"""dublint variants"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from dublint.api import check
from dublint.api.inputs import CheckOptions
from dublint.api.profiles import Profile
from dublint.api.reports import TerminalView
from dublint.api.text import command_line, counted, visible
from dublint.cli import options as opt
from dublint.cli import output
from dublint.cli.findings import ResultFormat, Style, remark
from dublint.cli.progress import progress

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
    inputs = opt.open_inputs(paths, profile, reading, checking)
    with progress("Comparing") as show:
        clusters = check.variants(inputs, out, show)
    if format is Style.json:
        print(json.dumps({"clusters": [cluster.to_json() for cluster in clusters]}, indent=1))
    else:
        _print_clusters(clusters, inputs.profile, None if show_all else _CLUSTERS_SHOWN)
    same = ["-p", profile] if profile else []
    if out and clusters:
        fixed = f"fixed{Path(paths[0]).suffix}"
        mark, target = check.MARK, check.TARGET
        remark(f"Open {out} in a spreadsheet. Write yes under “{mark}”, and edit “{target}” to prefer another form.")
        remark(f"Then: {command_line(['dublint', 'fix', paths[0], *same, '--merge', out, '-o', fixed])}")
    elif clusters and format is Style.text:
        remark(f"To choose which to merge: {command_line(['dublint', 'variants', *paths, *same, '-o', 'merges.csv'])}")


def _print_clusters(clusters: Sequence[check.Cluster], profile: Profile, most: int | None) -> None:
    view = TerminalView(sys.stdout)
    for cluster in clusters[:most]:
        view.strong(", ".join(dict.fromkeys(map(profile.label, cluster.fields))))
        width = min(max(len(form.text) for form in cluster.forms), 70)
        for form in cluster.forms:
            note = view.paint(why, "faint") if (why := cluster.difference(form)) else view.paint("proposed", "good")
            view.line(f"{form.uses:>7,}  {visible(form.text):{width}}   {note}")
    if most and len(clusters) > most:
        view.line(view.more(len(clusters) - most))
    if clusters:
        uses = sum(form.uses for cluster in clusters for form in cluster.variants)
        view.line(f"\n{counted(len(clusters), 'cluster')}. The proposed forms would change {counted(uses, 'value')}.")
    else:
        view.line("No variant spellings found.")
