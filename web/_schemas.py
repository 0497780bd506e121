"""The shapes of requests and answers, from which the OpenAPI document is made.

They describe and do not validate: the core does that, with the same messages as on the command line.
"""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from apiflask import APIBlueprint, APIFlask, Schema, fields, validators
from cain.web._access import View
from cain.web._problems import MIME

from cain._model.wishes import OPTIONS, Option

MEDIA: dict[str, Any] = {"description": "The media.", "content": {"*/*": {}}}
MPEG7: dict[str, Any] = {"description": "An MPEG-7 document.", "content": {"application/xml": {}}}


def json(description: str, schema: Any) -> dict[str, Any]:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def json_or(description: str, schema: Any, *others: str) -> dict[str, Any]:
    return {"description": description, "content": {"application/json": {"schema": schema}} | {o: {} for o in others}}


def json_or_xml(what: str, schema: Any) -> dict[str, Any]:
    return json_or(f"{what}, as MPEG-7 if Accept prefers XML.", schema, "application/xml")


def answers(routes: APIBlueprint, responses: dict[Any, Any]) -> Callable[[View], View]:
    return routes.doc(responses=responses)


def moment(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")


def _text(meaning: str, **options: Any) -> Any:
    return fields.String(metadata={"description": meaning}, **options)


def _file(meaning: str, **options: Any) -> Any:
    return fields.File(metadata={"description": meaning}, **options)  # type: ignore[no-untyped-call]


def _option(option: Option) -> Any:
    about = {"description": option.meaning}
    if "|" in option.metavar:
        return fields.String(validate=validators.OneOf(option.metavar.split("|")), metadata=about)
    return fields.String(metadata=about) if option.metavar else fields.Boolean(metadata=about)


def _shape(title: str, /, **members: Any) -> Any:
    return Schema.from_dict(members, name=title)


def _always(sort: Any, *arguments: Any, **options: Any) -> Any:
    return sort(*arguments, required=True, **options)


def _rows(title: str, /, **members: Any) -> Any:
    return _always(fields.List, fields.Nested(_shape(title, **members)))


def _request() -> dict[str, Any]:
    device = _text("A built-in device's name, or a device profile.")
    return {"device": device} | {option.name: _option(option) for option in OPTIONS.values()}


def _sizes() -> dict[str, Any]:
    whole = {name: _always(fields.Integer, allow_none=True) for name in ("bytes", "width", "height")}
    return whole | {"mime": _always(fields.String), "duration": _always(fields.Float, allow_none=True)}


def _vision() -> Any:
    return fields.Boolean(metadata={"description": "Use the learned model, or not."})


def _model() -> Any:
    return _text("The learned model, if it ran.", allow_none=True)


_URL = "A source on a listed host."


def _source() -> dict[str, Any]:
    return {"media": _file("The source."), "asset": _text("A stored source's id."), "url": _text(_URL)}


AdaptForm = _shape(
    "AdaptForm",
    **_source(),
    ued=_file("An MPEG-21 usage environment."),
    description=_file("MPEG-7 about the source, such as its regions."),
    **_request(),
)
Preference = _shape("Preference", Prefer=_text("respond-async makes it a job."))
AssetForm = _shape("AssetForm", media=_file("The file."), url=_text(_URL), description=_file("MPEG-7 to keep with it."))
LinkForm = _shape("LinkForm", expires_in=_text("How long the link lasts; an hour if left out."), **_request())
ToolForm = _shape(
    "ToolForm", capabilities=_file("Its capability file.", required=True), url=_text("Its address.", required=True)
)
Paging = _shape("Paging", limit=fields.Integer(validate=validators.Range(1, 500)), after=_text("A cursor from `next`."))
DeliveryQuery = _shape("DeliveryQuery", expires=fields.Integer(), signature=_text("Of a signed URL."), **_request())
FetchQuery = DeliveryQuery.from_dict({"url": _text(_URL, required=True)}, name="FetchQuery")
_PART = {"descriptors": _text("Names with commas; in a search, each may have =WEIGHT."), "region": _text("X,Y,W,H.")}
DescriptorQuery = _shape("DescriptorQuery", **_PART)
DescriptorForm = DescriptorQuery.from_dict(
    {
        "media": _file("A picture, or MPEG-7 with descriptors."),
        "asset": _text("A stored picture's id."),
        "url": _text(_URL),
        "mask": _file("White marks the region."),
    },
    name="DescriptorForm",
)
SearchForm = DescriptorForm.from_dict(
    {
        "colour": _text("CSS colours with spaces, in place of a picture."),
        "concept": _text("A concept of the assets' labels, in place of a picture."),
        "domain": _text("The domain of that concept."),
        "k": fields.Integer(validate=validators.Range(1, 1000)),
        "duplicates": fields.Boolean(),
        "rerank": fields.Boolean(),
        "vision": _vision(),
    },
    name="SearchForm",
)

Descriptors = _shape(
    "Descriptors", version=_always(fields.Integer), descriptors=_always(fields.Dict), undefined=_always(fields.Dict)
)
RegionQuery = _shape(
    "RegionQuery",
    method=_text("auto, faces, flesh, saliency, itti, motion or a concept."),
    domain=_text("Of the concept."),
    window=_text("raw, rect or circle."),
    tracker=_text("NAME=VALUE, with spaces between."),
    vision=_vision(),
)
Shots = _shape("Shots", version=_always(fields.Integer), shots=_always(fields.List, fields.Dict()))
LabelQuery = _shape("LabelQuery", domain=_text("A domain's name."), vision=_vision())
SparqlQuery = LabelQuery.from_dict({"query": _text("SELECT, ASK, CONSTRUCT or DESCRIBE.")}, name="SparqlQuery")
LabelForm = _shape("LabelForm", **_source(), domain=_text("A domain's name."), vision=_vision())
DomainForm = _shape("DomainForm", domain=_file("Turtle or RDF/XML.", required=True), check=fields.Boolean())
LearningForm = _shape(
    "LearningForm",
    archive=_file("A ZIP file with images/, labels/ and classes.csv.", required=True),
    base=_file("A domain with subclasses and rules, to fill in."),
    vision=_vision(),
)
ExampleForm = _shape(
    "ExampleForm",
    **_source(),
    concept=_text("What it shows.", required=True),
    region=_text("X,Y,W,H."),
    mask=_file("White marks the region."),
    parent=_text("A concept that it is a subclass of."),
    time=_text("The moment, in a video."),
    base=_text("The domain that a new one begins from."),
    vision=_vision(),
)
Domain = _shape(
    "Domain",
    **{name: _always(fields.String) for name in ("name", "about")},
    **{name: _always(fields.List, fields.Dict()) for name in ("concepts", "rules")},
    model=_model(),
    network=_always(fields.Boolean),
    remarks=_always(fields.List, fields.String()),
    weights=_always(fields.Dict),
    accuracy=fields.Float(allow_none=True),
)
Labels = _shape(
    "Labels",
    **{name: _always(fields.Integer) for name in ("version", "width", "height")},
    domain=_always(fields.String),
    model=_model(),
    areas=_always(fields.Dict),
    moments=_always(fields.List, fields.Dict()),
)
Regions = _shape(
    "Regions",
    **{name: _always(fields.Integer) for name in ("version", "width", "height")},
    **{name: _always(fields.String) for name in ("method", "cat")},
    **{name: fields.List(fields.Dict()) for name in ("regions", "tracks")},
    times=fields.List(fields.Float()),
    model=_model(),
    window=fields.String(),
    motion=fields.String(allow_none=True),
)
_NUMBERS = {name: fields.Float() for name in ("distance", "fused", "area")} | {"name": fields.String()}
Matches = _shape(
    "Matches",
    results=_rows("Match", id=fields.String(), path=fields.String(allow_none=True), shares=fields.Dict(), **_NUMBERS),
    unlabelled=fields.Integer(),
    model=_model(),
    left_out=fields.Integer(metadata={"description": "Pictures that lack the model's features."}),
)
Problem = _shape(
    "Problem", status=_always(fields.Integer), **{name: _always(fields.String) for name in ("type", "title", "detail")}
)
Device = _shape("Device", name=_always(fields.String), summary=_always(fields.String))
Health = _shape("Health", status=_always(fields.String))
Asset = _shape(
    "Asset", **{name: _always(fields.String) for name in ("id", "name", "kind", "summary", "created")}, **_sizes()
)
AssetPage = _shape(
    "AssetPage", items=_always(fields.List, fields.Nested(Asset)), next=_always(fields.String, allow_none=True)
)
Link = _shape("Link", url=_always(fields.String), expires=_always(fields.DateTime))
Job = _shape(
    "Job",
    id=_always(fields.String),
    state=_always(fields.String, validate=validators.OneOf(["queued", "running", "done", "failed", "cancelled"])),
    progress=_always(fields.Float, validate=validators.Range(0, 1)),
    attempts=_always(fields.Integer),
    created=_always(fields.DateTime),
    result=fields.String(),
    report=fields.String(),
    error=fields.Nested(Problem),
)
Tool = _shape(
    "Tool",
    **{name: _always(fields.String) for name in ("name", "version", "category", "summary", "origin")},
    finds=_always(fields.List, fields.String()),
    adaptations=_always(fields.List, fields.Dict()),
)
_Output = _shape(
    "Output", path=fields.String(allow_none=True), crop=fields.List(fields.Integer(), allow_none=True), **_sizes()
)
Report = _shape(
    "Report",
    version=_always(fields.Integer),
    action=_always(fields.String, validate=validators.OneOf(["original", "remux", "adapt"])),
    steps=_rows("Step", cat=fields.String(), params=fields.Dict()),
    streams=_rows("Stream", **{name: fields.String() for name in ("type", "action", "codec", "language", "note")}),
    output=_always(fields.Nested, _Output),
    reasons=_rows(
        "Reason",
        property=fields.String(),
        origin=fields.String(),
        value=fields.Raw(allow_none=True),
        limit=fields.Raw(allow_none=True),
    ),
    unmet=_rows("Unmet", property=fields.String(), why=fields.String(), wanted=fields.Raw(allow_none=True)),
    rejected=_rows("Rejection", cat=fields.String(), why=fields.String()),
    distance=_always(fields.Float),
)


def _with_problems(document: Any) -> Any:
    """Any route may answer with a problem document, and with nothing else that it does not list."""
    problem = {"description": "A problem.", "content": {MIME: {"schema": {"$ref": "#/components/schemas/Problem"}}}}
    for path, operations in document["paths"].items():
        for operation in operations.values():
            answers = operation["responses"]
            listed = {code: answer for code, answer in answers.items() if code != "200" or "204" not in answers}
            operation["responses"] = listed | {"4XX": problem, "5XX": problem}
            operation["security"] = [] if path in ("/healthz", "/readyz") else [{"token": []}, {}]
    return document


def install(app: APIFlask) -> None:
    app.config.update(AUTO_404_RESPONSE=False, AUTO_VALIDATION_ERROR_RESPONSE=False, AUTO_OPERATION_ID=True)
    app.config.update(AUTO_SERVERS=False, OPENAPI_VERSION="3.1.0")
    app.security_schemes = {"token": {"type": "http", "scheme": "bearer"}}
    app.spec_processor(_with_problems)
