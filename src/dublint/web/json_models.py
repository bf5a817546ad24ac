"""The JSON API's requests and answers, from which its OpenAPI description is made."""

from typing import Self

from fastapi import UploadFile
from pydantic import BaseModel, Field

from dublint import model
from dublint.catalog import Results
from dublint.formats.jsonl import record_to_json
from dublint.profile.schema import DateOrder


class CheckForm(BaseModel):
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
    unsafe: bool = Field(False, description="Apply the suggested fixes too.")
    fill: bool = Field(False, description="Add what the profile's defaults and templates supply.")


class ConvertForm(_WritingForm):
    to: str = Field(description="The format to write.")
    to_profile: str | None = Field(None, description="The profile to move the values to.")
    mapping_file: UploadFile | None = Field(None, description="A mapping file of your own, applied first.")
    strict: bool = Field(False, description="Refuse if anything would be lost.")


class Refusal(BaseModel):
    error: str


class _Placed(BaseModel):
    source: str
    record: int | None = Field(description="From 1. Null for the file as a whole.")
    line: int | None = Field(description="A table's row, or otherwise the line.")
    id: str | None
    field: str | None


class Fix(BaseModel):
    values: list[str]
    safe: bool
    kind: model.Safety
    field: str | None = Field(None, description="Where the values go, if they move.")


class Finding(_Placed):
    column: str | None
    value: str | None
    rule: str
    severity: model.Severity
    message: str
    fix: Fix | None


class Change(_Placed):
    column: str | None
    rule: str
    safety: model.Safety
    before: str | None
    after: list[str]
    moved_to: str | None


class Loss(_Placed):
    kind: model.LossKind
    reason: str
    value: str | None


class Summary(BaseModel):
    records: int
    errors: int
    warnings: int
    notes: int


class File(BaseModel):
    name: str
    base64: str


class Checked(BaseModel):
    findings: list[Finding]
    summary: Summary


class Fixed(Checked):
    """The findings are those that are left."""

    changes: list[Change]
    losses: list[Loss]
    remarks: list[str] = Field(description="What to know before the file is imported.")
    file: File


class Converted(BaseModel):
    records: int
    losses: list[Loss]
    remarks: list[str] = Field(description="What to know before the file is imported.")
    findings: list[Finding]
    summary: Summary | None = Field(description="Null unless the records changed profile or went into a package.")
    file: File


class Value(BaseModel):
    value: str
    lang: str | None = None


class Hit(BaseModel):
    number: int
    handle: str | None
    title: str
    snippet: str
    page: int | None = Field(description="The page of a compound object on which the words were found.")
    fields: dict[str, list[Value]]


class Count(BaseModel):
    value: str
    count: int


class Found(BaseModel):
    total: int
    hits: list[Hit]
    facets: dict[str, list[Count]]

    @classmethod
    def of(cls, results: Results) -> Self:
        hits = [
            Hit(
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
            name: [Count(value=one.value, count=one.count) for one in some] for name, some in results.facets.items()
        }
        return cls(total=results.total, hits=hits, facets=facets)
