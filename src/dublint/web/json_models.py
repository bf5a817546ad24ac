"""The JSON API's requests and answers, from which its OpenAPI description is made."""

from typing import Self

from fastapi import UploadFile
from pydantic import BaseModel, Field

from dublint import model
from dublint.api.catalog import Results
from dublint.api.convert import record_to_json
from dublint.api.profiles import DateOrder


class CheckForm(BaseModel):
    """A file, and how to read and check it."""

    file: UploadFile = Field(description="The records, in any format that Dublint reads. A package comes as a zip.")
    profile: str | None = Field(None, description="A built-in or uploaded profile's name. Without it: dc.")
    profile_file: UploadFile | None = Field(None, description="A profile of your own, as YAML.")
    context: list[str] = Field([], description="A context to apply to every record. Repeatable.")
    stage: model.Stage | None = Field(None, description="The records' stage, if it is not inferred.")
    partial: bool = Field(False, description="The file holds only some columns.")
    select: list[str] = Field([], description="Only this rule. Repeatable.")
    ignore: list[str] = Field([], description="All but this rule. Repeatable.")
    date_order: DateOrder | None = Field(None, description="How to read a date such as 04/05/1962.")
    from_format: str | None = Field(None, description="The file's format, if it is not detected.")
    encoding: str | None = Field(None, description="A text file's encoding.")
    delimiter: str | None = Field(None, description="What separates the columns.")
    sheet: str | None = Field(None, description="The sheet of a workbook to read.")


class _WritingForm(CheckForm):
    download: bool = Field(False, description="Answer with the file itself, and no JSON.")


class FixForm(_WritingForm):
    """A file, and which fixes to make besides the safe ones."""

    unsafe: bool = Field(False, description="Apply the suggested fixes too.")
    fill: bool = Field(False, description="Add what the profile's defaults and templates supply.")


class ConvertForm(_WritingForm):
    """A file, and what to convert it to."""

    to: str = Field(description="The format to write.")
    to_profile: str | None = Field(None, description="The profile to move the values to.")
    mapping_file: UploadFile | None = Field(None, description="A mapping file of your own, applied first.")
    strict: bool = Field(False, description="Refuse if anything would be lost.")


class ErrorResponse(BaseModel):
    """Why a request was refused."""

    error: str


class _Placed(BaseModel):
    source: str
    record: int | None = Field(description="From 1. Null for the file as a whole.")
    line: int | None = Field(description="A table's row, or otherwise the line.")
    id: str | None
    field: str | None


class FixModel(BaseModel):
    """The values that would replace a finding's value."""

    values: list[str]
    safe: bool
    kind: model.Safety
    field: str | None = Field(None, description="Where the values go, if they move.")


class FindingModel(_Placed):
    """One fault, in one place."""

    column: str | None
    value: str | None
    rule: str
    severity: model.Severity
    message: str
    fix: FixModel | None


class ChangeModel(_Placed):
    """One change that was made to a value."""

    column: str | None
    rule: str
    safety: model.Safety
    before: str | None
    after: list[str]
    moved_to: str | None


class LossModel(_Placed):
    """A value that did not come through as it was, or a fix that was not made."""

    kind: model.LossKind
    reason: str
    value: str | None


class SummaryModel(BaseModel):
    """The counts of a check."""

    records: int
    errors: int
    warnings: int
    notes: int


class FileModel(BaseModel):
    """The file that was written."""

    name: str
    base64: str


class CheckResponse(BaseModel):
    """What a check found."""

    findings: list[FindingModel]
    summary: SummaryModel


class FixResponse(CheckResponse):
    """What was changed. The findings are those that are left."""

    changes: list[ChangeModel]
    losses: list[LossModel]
    remarks: list[str] = Field(description="What to know before the file is imported.")
    file: FileModel


class ConvertResponse(BaseModel):
    """The converted file, with what did not come through."""

    records: int
    losses: list[LossModel]
    remarks: list[str] = Field(description="What to know before the file is imported.")
    findings: list[FindingModel]
    summary: SummaryModel | None = Field(description="Null unless the records changed profile or went into a package.")
    file: FileModel


class ValueModel(BaseModel):
    """One value of a field."""

    value: str
    lang: str | None = None


class HitModel(BaseModel):
    """A record that a search found."""

    number: int
    handle: str | None
    title: str
    snippet: str
    page: int | None = Field(description="The page of a compound object on which the words were found.")
    fields: dict[str, list[ValueModel]]


class CountModel(BaseModel):
    """How many of the hits have a facet's value."""

    value: str
    count: int


class SearchResponse(BaseModel):
    """One page of a search's hits, with the facets of all of them."""

    total: int
    hits: list[HitModel]
    facets: dict[str, list[CountModel]]

    @classmethod
    def of(cls, results: Results) -> Self:
        """The answer for a catalog's results."""
        hits = [
            HitModel(
                number=hit.entry.number,
                handle=hit.entry.handle,
                title=hit.entry.title,
                snippet="".join(text for text, _ in hit.snippet),
                page=hit.page,
                fields=record_to_json(hit.entry.record)["fields"],
            )
            for hit in results.hits
        ]
        facets = {
            name: [CountModel(value=one.value, count=one.count) for one in some]
            for name, some in results.facets.items()
        }
        return cls(total=results.total, hits=hits, facets=facets)
