"""dublint catalog"""

import typer

from dublint.cli.catalog import changing, finding, keeping

app = typer.Typer(
    help="Keep records in a catalog: one folder that can be searched, deposited into and served.", no_args_is_help=True
)

_PANELS = {
    "Putting records in": (changing.add, changing.deposit, changing.withdraw, changing.restore, changing.recheck),
    "Finding records": (finding.search, finding.browse, finding.show, finding.export),
    "Looking after the catalog": (keeping.init, keeping.settings, keeping.sources, keeping.backup, keeping.verify),
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)
