"""`cain shots` and `cain stream`."""

from pathlib import Path
from typing import Any

import click

import cain
from cain._cli.adapting import request_options
from cain._cli.showing import json_option, print_json, print_table, progress_bar
from cain._errors import printable


@click.command()
@click.argument("video", type=click.Path(path_type=Path))
@click.option("--mpeg7", is_flag=True, help="Print MPEG-7 segments, with the keyframes' descriptors.")
@json_option
def shots(video: Path, mpeg7: bool, as_json: bool) -> None:
    """List a VIDEO's shots."""
    if mpeg7 and as_json:
        raise cain.BadInput("give --mpeg7 or --json, not both")
    with progress_bar(video.name) as progress:
        found = cain.shots(video, progress=progress)
    if mpeg7 or as_json:
        click.echo(found.to_mpeg7().encode(), nl=False) if mpeg7 else print_json(found.to_dict()["shots"])
        return
    rows = [
        (s.start_frame, f"{s.start:.2f}", f"{s.end:.2f}", s.transition, s.keyframe, s.activity) for s in found.shots
    ]
    print_table(rows, ("Frame", "Start", "End", "Begins with", "Keyframe", "Activity"))


@click.command()
@click.argument("video")
@click.option("-o", "--output", metavar="FOLDER", required=True, help="A new folder.")
@request_options
def stream(video: str, output: str, **options: Any) -> None:
    """Write a VIDEO as HLS. Its renditions go up to what the context allows."""
    if options.pop("description"):
        raise cain.BadInput("description does not go with HLS")
    with progress_bar(Path(video).name) as progress:
        master = cain.stream(video, output, progress=progress, **options)
    click.echo(master.read_text() + f"Wrote {printable(str(master))}")


COMMANDS = (shots, stream)
