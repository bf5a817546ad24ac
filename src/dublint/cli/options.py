"""The options that several commands share, so that they are spelled and explained alike."""

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from dublint.api import inputs
from dublint.api.check import all_rules, unreadable_record
from dublint.api.inputs import CheckOptions, ReadOptions, Source, parse_match, readable_formats, writable_formats
from dublint.api.inputs import refuse_to_overwrite as refuse_to_overwrite
from dublint.api.profiles import DateOrder as DayMonthOrder
from dublint.api.profiles import Profile, builtin_names
from dublint.cli.output import interrupt, progress
from dublint.model import Stage as RecordStage

_READING = "Reading the input"
_RULES = "Choosing the rules"
_LARGE = "Large inputs"
CROSSWALK = "Changing the fields"
IMPORT = "Preparing an import"
LOSSES = "The loss report"


def profile_names(incomplete: str) -> list[str]:
    """Shell completion for a profile."""
    files = [path.name for path in Path().glob("*.y*ml")]
    return [name for name in (*builtin_names(), *files) if name.startswith(incomplete)]


def rule_names(incomplete: str) -> list[str]:
    """Shell completion for a rule."""
    return [name for name in all_rules() if name.startswith(incomplete)]


def _format_names(incomplete: str) -> list[str]:
    return [name for name in readable_formats() if name.startswith(incomplete)]


Paths = Annotated[
    list[str], typer.Argument(metavar="PATH...", help="Files, folders or OAI-PMH addresses. - is standard input.")
]
ProfileName = Annotated[
    str | None,
    typer.Option(
        "--profile",
        "-p",
        metavar="PROFILE",
        envvar="DUBLINT_PROFILE",
        autocompletion=profile_names,
        help="The profile with your guidelines: a name from `dublint profile list`, or a YAML file. Without it, dc.",
    ),
]
FromFormat = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="FORMAT",
        autocompletion=_format_names,
        rich_help_panel=_READING,
        help="The input's format, if it is not detected.",
    ),
]
Encoding = Annotated[str | None, typer.Option(rich_help_panel=_READING, help="A text file's encoding, such as cp1250.")]
Delimiter = Annotated[
    str | None, typer.Option(rich_help_panel=_READING, help="What separates the columns, such as ';' or tab.")
]
Sheet = Annotated[str | None, typer.Option(rich_help_panel=_READING, help="The sheet of a workbook to read.")]
Cpd = Annotated[
    list[Path] | None, typer.Option(rich_help_panel=_READING, help="A CONTENTdm .cpd file, or a folder of them.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADING=FIELD",
        rich_help_panel=_READING,
        help="Read a column as this field. With `none` for the field, it is left alone and not guessed.",
    ),
]
Contexts = Annotated[
    list[str] | None,
    typer.Option(
        "--context", metavar="NAME", rich_help_panel=_RULES, help="Apply one of the profile's contexts to every record."
    ),
]
Stage = Annotated[
    RecordStage | None, typer.Option(rich_help_panel=_RULES, help="The records' stage, if it is not inferred.")
]
Partial = Annotated[
    bool,
    typer.Option("--partial", rich_help_panel=_RULES, help="The file holds only some columns, as a batch edit does."),
]
Select = Annotated[
    list[str] | None,
    typer.Option(
        metavar="RULE",
        autocompletion=rule_names,
        rich_help_panel=_RULES,
        help="Only these rules (repeat it, or use commas).",
    ),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option(metavar="RULE", autocompletion=rule_names, rich_help_panel=_RULES, help="All but these rules."),
]
DateOrder = Annotated[
    DayMonthOrder | None, typer.Option(rich_help_panel=_RULES, help="How to read a date such as 04/05/1962.")
]
ToFormat = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="FORMAT",
        autocompletion=lambda: list(writable_formats()),
        help=f"The format to write, if OUT's name does not tell: {', '.join(writable_formats())}.",
    ),
]
ToProfile = Annotated[
    str | None,
    typer.Option(
        metavar="PROFILE",
        autocompletion=profile_names,
        rich_help_panel=CROSSWALK,
        help="Move the values to this profile's fields, and check the result against it.",
    ),
]
Split = Annotated[
    int | None, typer.Option(metavar="N", min=1, rich_help_panel=IMPORT, help="The most records in one file.")
]
Losses = Annotated[
    Path | None,
    typer.Option(metavar="FILE", rich_help_panel=LOSSES, help="Save every loss and change, as .csv or .json."),
]
Strict = Annotated[bool, typer.Option("--strict", help="Warnings fail the run too.")]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        "-j",
        min=1,
        envvar="DUBLINT_JOBS",
        rich_help_panel=_LARGE,
        help="The most processes to use. Without it, every core.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", rich_help_panel=_LARGE, help="Share the work over this Dask cluster.")
]
ShowAll = Annotated[bool, typer.Option("--all", help="List every finding, and the notes.")]


class OptionGroup(NamedTuple):
    """Marks a command's parameter as standing for several options: those of `build`, or `only` some of them."""

    build: Callable[..., object]
    only: tuple[str, ...] = ()


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each group's options in the place of its parameter, and give the command what the group builds."""
    parameters: list[Parameter] = []
    groups: dict[str, tuple[OptionGroup, list[str]]] = {}
    for parameter in signature(command).parameters.values():
        own = [parameter]
        if isinstance(group := getattr(parameter.annotation, "__metadata__", [None])[0], OptionGroup):
            own = [one for one in signature(group.build).parameters.values() if one.name in (group.only or [one.name])]
            groups[parameter.name] = group, [one.name for one in own]
        parameters += [one.replace(kind=Parameter.KEYWORD_ONLY) for one in own]

    @wraps(command)
    def run(**given: object) -> None:
        for name, (group, options) in groups.items():
            given[name] = group.build(**{option: given.pop(option) for option in options})
        command(**given)

    vars(run)["__signature__"] = Signature(parameters)
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    return run


def read_options(
    from_format: FromFormat = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    sheet: Sheet = None,
    cpd: Cpd = None,
    column: Columns = None,
) -> ReadOptions:
    """The options of every command that reads records."""
    return ReadOptions(from_format, encoding, delimiter, sheet, tuple(cpd or ()), tuple(map(parse_match, column or ())))


def check_options(
    context: Contexts = None,
    stage: Stage = None,
    partial: Partial = False,
    select: Select = None,
    ignore: Ignore = None,
    date_order: DateOrder = None,
) -> CheckOptions:
    """The options of every command that checks records."""
    return CheckOptions(_names(context), stage, partial, _names(select), _names(ignore), date_order)


def checking_group(*only: str) -> OptionGroup:
    """Those of the options for checking that a command has a use for."""
    return OptionGroup(check_options, only)


Reading = Annotated[ReadOptions, OptionGroup(read_options)]
Checking = Annotated[CheckOptions, checking_group()]


def _names(given: Sequence[str] | None) -> tuple[str, ...]:
    return tuple(name.strip() for item in given or () for name in item.split(",") if name.strip())


def open_inputs(
    paths: Sequence[str],
    profile: inputs.ProfileLike,
    reading: ReadOptions,
    options: CheckOptions,
    *,
    whole: bool = True,
) -> inputs.Inputs:
    """Open a command's inputs. Unless they must be `whole`, a harvest that stops short gives what came, and says so."""

    def harvest(url: str, guidelines: Profile) -> Source:
        from dublint.api.harvest import HarvestOptions, open_url

        with progress("Harvesting") as count:
            allow_partial = not whole and options.wants(unreadable_record.name)
            return open_url(url, guidelines, HarvestOptions(say=interrupt, progress=count), allow_partial)

    return inputs.open_inputs(paths, profile, reading, options, harvest)
