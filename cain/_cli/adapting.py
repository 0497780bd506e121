"""`cain adapt`, `plan`, `describe`, `transform` and `demo`."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import cain
from cain._cli.showing import json_option, print_json, print_report, print_table, progress_bar, region_options
from cain._errors import printable
from cain._model.wishes import OPTIONS


def request_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for key, option in reversed(OPTIONS.items()):
        flag = "--" + option.name.replace("_", "-")
        flag += "/--no-vision" * (key == "vision")  # a setting may have turned it on
        shape: dict[str, Any] = {"metavar": option.metavar} if option.metavar else {"is_flag": True}
        command = click.option(flag, key, default=None, help=option.meaning, **shape)(command)
    command = click.option("--description", metavar="FILE", help="MPEG-7 about the source, such as its regions.")(
        command
    )
    command = click.option("--device", metavar="NAME|FILE", help="A built-in device or a device profile.")(command)
    return click.option("--ued", metavar="FILE", help="An MPEG-21 usage environment description.")(command)


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="OUT", required=True, help="A file, or a folder ending in /.")
@request_options
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="Sources to adapt at once (default: one a core).")
@json_option
def adapt(sources: tuple[str, ...], output: str, jobs: int | None, as_json: bool, **options: Any) -> int:
    """Make the nearest version of each SOURCE that fits. A SOURCE may be a folder.

    OUT's extension sets the format; a folder lets the decision pick it. With - for both, MPEG-TS is adapted live.
    """
    if "-" in (*sources, output):
        from cain._cli.piping import adapt_piped

        if len(sources) > 1:
            raise cain.BadInput("a pipe carries one source")
        adapt_piped(sources[0], output, as_json, options)
        return 0
    if len(sources) > 1 or os.path.isdir(sources[0]):
        return _adapt_many(sources, output, jobs, as_json, options)
    with progress_bar(Path(sources[0]).name) as progress:
        report = cain.adapt(sources[0], output, progress=progress, **options)
    print_json(report.to_dict()) if as_json else print_report(report)
    return 0


def _adapt_many(sources: tuple[str, ...], output: str, jobs: int | None, as_json: bool, options: dict[str, Any]) -> int:
    from cain._engine.batches import adapt_all
    from cain._engine.requests import own_request
    from cain._formats.words import in_words

    if options.pop("description"):
        raise cain.BadInput("a description is of one source; adapt that one alone")
    request = own_request(options.pop("ued"), options.pop("device"), options, None)
    with progress_bar("adapting") as progress:
        outcomes = adapt_all([Path(source) for source in sources], output, request, progress, jobs)
    failures = [(source, result) for source, result in outcomes if isinstance(result, cain.CainError)]
    reports = [(source, result) for source, result in outcomes if not isinstance(result, cain.CainError)]
    if as_json:
        results = [{"source": str(source)} | report.to_dict() for source, report in reports]
        print_json({"results": results, "failures": [{"source": str(s), "error": str(e)} for s, e in failures]})
    elif reports:
        rows = [
            (source, r.action, r.output.path, in_words(r.description), ", ".join(unmet.property for unmet in r.unmet))
            for source, r in reports
        ]
        print_table(rows, ("Source", "Action", "Written", "Result", "Not met" if any(row[4] for row in rows) else ""))
    for source, error in failures:
        click.echo(f"cain: {printable(str(source))}: {error}", err=True)
    if failures:
        click.echo(f"cain: {len(failures)} of {len(outcomes)} sources failed", err=True)
    codes = {error._exit_code for _, error in failures}
    return 1 if len(codes) > 1 else sum(codes)


@click.command()
@click.argument("source")
@request_options
@json_option
def plan(source: str, as_json: bool, **options: Any) -> None:
    """Say what `adapt` would do, and why. SOURCE may be a description of the media."""
    report = cain.plan(source, **options)
    print_json(report.to_dict()) if as_json else print_report(report)


@click.command()
@click.argument("source")
@click.option(
    "--descriptors", metavar="all|NAME,...", help="Of cld, scd, csd, ehd, htd, dcd, region-shape and contour-shape."
)
@region_options
@click.option("--gbsd", is_flag=True, help="Describe a JPEG 2000 stream's packets, as an MPEG-21 gBSD.")
@json_option
def describe(
    source: str, descriptors: str | None, mask: Path | None, region: str | None, gbsd: bool, as_json: bool
) -> None:
    """Print the MPEG-7 description of a picture, video or sound."""
    from dataclasses import asdict

    from cain._engine.bitstreams import describe_bitstream
    from cain._engine.inputs import read_sources

    if gbsd:
        if descriptors or mask or region or as_json:
            raise cain.BadInput("--gbsd goes with no other option")
        sys.stdout.writelines(describe_bitstream(read_sources(Path(source))[0]))
        return
    visual = (
        cain.extract(source, descriptors or "all", mask=mask, region=region) if descriptors or mask or region else None
    )
    media = visual.media if visual else cain.describe(source)
    if as_json:
        document = {"mime": media.mime, "bit_rate": media.bit_rate} | asdict(media)
        if media.format in ("jp2", "j2k") and (cuts := read_sources(Path(source))[0].cuts()):
            document["cuts"] = [] if isinstance(cuts, str) else cuts.to_list()
        print_json(document | (visual.to_dict() if visual else {}))
    else:
        click.echo((visual or media).to_mpeg7().encode(), nl=False)


@click.command()
@click.argument("source")
@click.option("-o", "--output", metavar="OUT", required=True, help="The file to write.")
@click.option("--description", metavar="FILE", help="A gBSD of SOURCE (default: ours, for JPEG 2000).")
@click.option("--stylesheet", metavar="FILE", help="XSLT 1.0, which gets no file or network access.")
@click.option("-p", "--param", "pairs", metavar="NAME=VALUE", multiple=True, help="A parameter of the style sheet.")
def transform(source: str, output: str, pairs: tuple[str, ...], **documents: Any) -> None:
    """Adapt SOURCE through a bitstream description and a style sheet."""
    params = dict(pair.partition("=")[::2] for pair in pairs if "=" in pair)
    if len(params) < len(pairs):
        raise cain.BadInput("give each parameter once, as NAME=VALUE")
    cain.transform(source, output, params=params, **documents)


@click.command()
@click.argument("folder", default="demo", type=click.Path(file_okay=False, path_type=Path))
def demo(folder: Path) -> None:
    """Generate samples in FOLDER, and adapt them for each device."""
    from cain._devices import devices
    from cain._formats.words import in_words
    from cain._registry.samples import write_sample

    if any(folder.glob("sample.*")) or any(folder.glob("clip.*")):
        raise cain.BadInput(f"{folder} already holds a sample; name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    with progress_bar("demo") as progress:
        # A name of its own, since the clip becomes a JPEG for some devices.
        clip = write_sample(folder, "video", "mp4", size=(1280, 720)).rename(folder / "clip.mp4")
        for source in (write_sample(folder, "image", "jpeg", size=(3000, 2000)), clip):
            rows.append((str(source), "", in_words(cain.describe(source))))
            for device in devices():
                progress(len(rows) / (2 + 2 * len(devices())))
                try:
                    report = cain.adapt(source, f"{folder / device}/", device=device)
                    rows.append((str(report.output.path), report.action, in_words(report.description)))
                except cain.NothingFits:
                    rows.append((f"{folder / device}/", "refused", "nothing fits"))
    print_table(rows, ("File", "Action", "Contents"))


COMMANDS = (adapt, plan, describe, transform, demo)
