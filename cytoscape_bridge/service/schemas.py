"""What the REST API takes and gives. The OpenAPI document is generated from these."""

import functools
import re
from pathlib import Path
from typing import Any

from flask_smorest.fields import Upload
from marshmallow import Schema, ValidationError, fields, validate

from santa_graphtool import SantaError
from santa_graphtool.data.catalogue import DATABASES, KINDS, parse_name
from santa_graphtool.framework.declaration import Declaration, Option, one_or_many

from .data_folder import ID_PATTERN, TABLE_TYPES
from .jobs import STATUSES
from .settings import Limits

OUTPUTS = ("report", "cytoscape")
_SHORT = validate.Length(max=1000)
_LARGEST_INTEGER = 2**63 - 1
_TYPE_NAMES: dict[object, str] = {
    str: "text",
    int: "integer",
    float: "number",
    bool: "boolean",
    Path: "file",
}
_OF_OPTION = "name flag label help default suggested minimum multiple side"
_OF_INPUT = ("name", "role", "label", "help", "required", "multiple")


def _about(text: str) -> dict[str, Any]:
    return {"metadata": {"description": text}}


def _text(**options: Any) -> fields.String:
    return fields.String(validate=_SHORT, **options)


class NewFileSchema(Schema):
    file = Upload(required=True, **_about("Any file that the santa command reads."))


class FileSchema(Schema):
    id = fields.String(required=True, **_about("Give this wherever a job takes a file."))
    name = fields.String(required=True)
    bytes = fields.Integer(required=True)
    sha256 = fields.String(required=True)


class ReadingSchema(Schema):
    sheet = _text(**_about("The sheet of a workbook."))
    input_format = _text(**_about("The format, if it is not to be recognised."))
    for_form = fields.Boolean(
        **_about("Messages name the options' labels, not their flags, and `species` is guessed.")
    )


class ExampleSchema(Schema):
    network = fields.Nested(FileSchema, required=True)
    treated = fields.Nested(FileSchema, required=True, **_about("A second network, to compare."))
    genes = fields.Nested(FileSchema, required=True)
    scores = fields.Nested(FileSchema, required=True)
    sets = fields.Nested(FileSchema, required=True)


class OpenNetworkSchema(Schema):
    suid = fields.Integer(
        required=True,
        strict=True,
        validate=validate.Range(0, _LARGEST_INTEGER),
        **_about("Cytoscape's id for the network."),
    )
    name = _text(required=True)


class PushedSchema(OpenNetworkSchema):
    warnings = fields.List(fields.String())


class PulledSchema(PushedSchema):
    file = fields.Nested(
        FileSchema,
        required=True,
        **_about("Give it as the network, and as `weights` to use a `column` such as selected."),
    )
    selected = fields.Integer(required=True, **_about("How many of its nodes are selected."))
    column_summaries = fields.Dict(**_about("As in a table's contents, for the node columns."))


class AnswerSchema(Schema):
    question = fields.String(required=True)
    verdict = fields.String(required=True)


class JobSchema(Schema):
    id = fields.String(required=True)
    analysis = fields.String(required=True)
    status = fields.String(required=True, validate=validate.OneOf(STATUSES))
    progress = fields.Integer(required=True, **_about("Per cent; 100 when the job has ended."))
    message = fields.String(
        required=True, **_about("The present step, the verdict, or why the job failed.")
    )
    notes = fields.List(fields.String(), **_about("What was assumed or left out, and warnings."))
    answers = fields.List(
        fields.Nested(AnswerSchema), **_about("The verdict in parts, if it answers several things.")
    )
    coverage = fields.List(fields.String(), **_about("How many of the genes matched the network."))
    terms = fields.Dict(
        keys=fields.String(), values=fields.String(), **_about("What the verdict's terms mean.")
    )
    side_tables = fields.List(fields.String(), **_about("The titles of its further tables."))
    desktop = fields.Nested(
        OpenNetworkSchema, allow_none=True, **_about("The open network that a push goes to.")
    )
    links = fields.Dict(
        keys=fields.String(),
        values=fields.String(),
        **_about("Paths of the job and its parts: self, form, table, report, cx2, push."),
    )
    created = fields.AwareDateTime(required=True)
    started = fields.AwareDateTime(allow_none=True)
    finished = fields.AwareDateTime(allow_none=True)
    expires = fields.AwareDateTime(allow_none=True)


class DeletionSchema(Schema):
    files = fields.Boolean(**_about("Also delete its uploads, unless another job has used them."))


class TableFormatSchema(Schema):
    format = fields.String(
        load_default="tsv",
        validate=validate.OneOf(list(TABLE_TYPES)),
        **_about("JSON also holds the verdict, the provenance and every side table."),
    )
    side_table = _text(**_about("The title of one of the job's `side_tables`, to get instead."))


class PushSchema(Schema):
    title = _text(**_about("Makes a new network of this name, even for a job with `desktop`."))
    top = fields.Integer(
        strict=True,
        validate=validate.Range(1, _LARGEST_INTEGER),
        **_about("Also select this many of the best nodes."),
    )


class AboutSchema(Schema):
    name = fields.String(required=True)
    version = fields.String(required=True)
    limits = fields.Dict(keys=fields.String(), values=fields.Float(), required=True)
    reads_desktop = fields.Boolean(required=True, **_about("Whether POST /desktop is allowed."))


class DatasetSchema(Schema):
    name = fields.String(required=True, **_about("Give this in place of a file's id."))
    kind = fields.String(required=True, validate=validate.OneOf(list(KINDS)))
    source = fields.String(required=True)
    title = fields.String(required=True, **_about("The source's name in a sentence."))
    species = fields.String(required=True)
    version = fields.String(required=True)
    licence = fields.String(required=True)
    description = fields.String(required=True)
    min_edge_score = fields.Float(allow_none=True, **_about("The default, on `combined_score`."))
    downloaded = fields.String(required=True, **_about("The date; empty if it is not stored yet."))


class CatalogueSchema(Schema):
    downloads = fields.Boolean(
        required=True, **_about("If true, string:TAXON, biogrid:TAXON and ndex:UUID work too.")
    )
    datasets = fields.List(fields.Nested(DatasetSchema), required=True)


class _OneOrMore(fields.List[Any]):
    def _deserialize(self, value: Any, *args: Any, **options: Any) -> list[Any]:
        return super()._deserialize(one_or_many(value), *args, **options)


def job_request_schema(declaration: Declaration, limits: Limits) -> type[Schema]:
    """A field for each input and offered option. One left out keeps its default."""
    required = {each.name for each in declaration.inputs if each.required}
    members = {
        name: _field(option, name in required, limits)
        for name, option in declaration.fields.items()
    }
    members["outputs"] = fields.List(
        fields.String(validate=validate.OneOf(OUTPUTS)),
        load_default=list(OUTPUTS),
        **_about("What to make besides the table. An empty list is fastest."),
    )
    members["controls"] = fields.Dict(
        keys=_text(),
        values=_text(),
        **_about(
            "A form's labels, by field or by field and value ('missing zero'). Messages then use "
            "them in place of field names, and give no advice that needs any other field."
        ),
    )
    members["form"] = fields.Dict(
        **_about("A form's own state. Whoever has the job's id can get it back from `links.form`.")
    )
    members["desktop"] = fields.Dict(
        validate=_require_open_network,
        **_about("The `suid` and `name` that POST /desktop gave. A push goes to that network."),
    )
    if "sets" in members and not declaration.takes("sets"):
        members["sets_optional"] = fields.Boolean(
            **_about("If named `sets` cannot be downloaded, warn and go on without them.")
        )
    members["download_name"] = _text(**_about("Downloads are named this, and not santa-ANALYSIS."))
    return Schema.from_dict(members, name=f"{declaration.name.title()}JobSchema")


def _field(option: Option, required: bool, limits: Limits) -> fields.Field[Any]:
    text = f"The id of an uploaded file. {option.help}" if option.type is Path else option.help
    if _kind_named(option):
        text = f"The id of an uploaded file, or a name from /catalogue. {option.help}"
    if option.default is not None and option.type is not bool:
        text += f" Default: {option.default}."
    if option.multiple:
        size = validate.Length(int(required), 100)
        return _OneOrMore(_single(option, limits), validate=size, required=required, **_about(text))
    return _single(option, limits, required=required, **_about(text))


def _single(option: Option, limits: Limits, **more: Any) -> fields.Field[Any]:
    if kind := _kind_named(option):
        is_known = functools.partial(_require_id_or_name, kind)
        return fields.String(validate=[_SHORT, is_known], **more)
    if option.type is Path:
        hint = "Give the id of an uploaded file, not a name, a path or a URL."
        return fields.String(validate=validate.Regexp(ID_PATTERN, error=hint), **more)
    if option.type is bool:
        return fields.Boolean(truthy={True}, falsy={False}, **more)
    if isinstance(option.type, tuple):
        return fields.String(validate=validate.OneOf(list(option.type)), **more)
    bounds = validate.Range(option.minimum, _largest(option, limits))
    if option.type is int:
        return fields.Integer(strict=True, validate=bounds, **more)
    return fields.Float(validate=bounds, **more) if option.type is float else _text(**more)


def _kind_named(option: Option) -> str | None:
    """The kind of name from the catalogue that can stand for this option's file, if any can."""
    kinds = KINDS if option.type is Path else ()
    return next((kind for kind in kinds if option.name.startswith(kind)), None)


def _require_open_network(given: dict[str, Any]) -> None:
    if OpenNetworkSchema().validate(given):
        raise ValidationError("Give only the `suid` and the `name` that POST /desktop gave.")


def _role(option: Option) -> str | None:
    """A file with a role is inspected, and has a place among a form's main inputs."""
    if option.type is Path and option.keyword == "weights":
        return "weights"
    return None if option.name == "positions" else _kind_named(option)


def _require_id_or_name(kind: str, value: str) -> None:
    if re.fullmatch(ID_PATTERN, value):
        return
    if value.partition(":")[0].lower() not in DATABASES:
        raise ValidationError(
            "Give the id of an uploaded file or a name from /catalogue, not a path or a URL."
        )
    try:
        parse_name(value, kind)
    except SantaError as error:
        raise ValidationError(str(error)) from None


def _largest(option: Option, limits: Limits) -> float | None:
    if option.name == "permutations":
        return limits.permutations
    return option.maximum or (_LARGEST_INTEGER if option.type is int else None)


def describe(declaration: Declaration, limits: Limits) -> dict[str, Any]:
    """An analysis with its inputs and options, for a client that builds its own form."""

    def option_of(each: Option) -> dict[str, Any]:
        is_choice = isinstance(each.type, tuple)
        return {
            **{key: getattr(each, key) for key in _OF_OPTION.split()},
            "type": "choice" if is_choice else _TYPE_NAMES[each.type],
            "choices": each.type if is_choice else [],
            "role": _role(each),
            "maximum": None if (most := _largest(each, limits)) == _LARGEST_INTEGER else most,
            "inputs": [given.name for given in declaration.inputs if each.name in read_by[given]],
        }

    read_by = {each: {option.name for option in each.options} for each in declaration.inputs}
    return {
        "name": declaration.name,
        "question": declaration.question,
        "summary": declaration.help.partition("\n")[0],
        "inputs": [{key: getattr(each, key) for key in _OF_INPUT} for each in declaration.inputs],
        "options": [option_of(each) for each in declaration.all_options.values() if not each.local],
        "side_tables": [each.title for each in declaration.side_tables],
        "in_cytoscape": declaration.in_cytoscape,
    }
