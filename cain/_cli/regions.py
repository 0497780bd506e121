"""`cain regions`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cain
from cain._cli.each import check_stems, for_each, output_for
from cain._cli.showing import json_option, print_json, print_table, progress_bar, vision_option

if TYPE_CHECKING:
    from cain._regions.found import Regions
    from cain._regions.tracks import Tracks

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=_PATH)
@click.option(
    "--method", default="auto", metavar="NAME", help="auto, faces, flesh, saliency, itti, motion or a concept."
)
@click.option("--domain", metavar="NAME|FILE", help="The domain of that concept.")
@click.option("--window", metavar="raw|rect|circle", help="The outline of a video's objects.")
@click.option("--tracker", metavar="NAME=VALUE", multiple=True, help="A parameter for motion, such as start=X,Y,W,H.")
@click.option("--gaze", metavar="CSV", type=_PATH, help="Measure the windows against recorded gaze.")
@click.option("--masks", metavar="DIR", type=_PATH, help="Write DIR/STEM.png, or DIR/STEM/00000.png for each frame.")
@click.option("--overlay", metavar="FILE|DIR", help="Draw the regions on the picture or video.")
@click.option("--mpeg7", is_flag=True, help="Print MPEG-7 still or moving regions.")
@vision_option
@json_option
def regions(
    sources: tuple[Path, ...], method: str, domain: str | None, window: str | None, tracker: tuple[str, ...],
    gaze: Path | None, masks: Path | None, overlay: str | None, mpeg7: bool, vision: bool | None, as_json: bool,
) -> int:  # fmt: skip
    """Find pictures' regions of interest, or track videos' objects."""
    from cain._regions.gaze import read_gaze

    if (mpeg7 and as_json) or ((mpeg7 or gaze) and len(sources) > 1):
        raise cain.BadInput("--mpeg7 and --gaze are for one source, and --mpeg7 takes no --json")
    check_stems(sources if masks or overlay else ())
    points = read_gaze(gaze) if gaze else None

    def work(source: Path) -> "Regions | Tracks":
        if cain.describe(source).kind != "video" and not (window or tracker or gaze):
            return _picture(source, cain.regions(source, method, domain=domain, vision=vision), sources, masks, overlay)
        with progress_bar(source.name) as progress:
            shown = progress if len(sources) == 1 else None
            found = cain.tracks(
                source, method, window=window or "raw", tracker=" ".join(tracker) or None, vision=vision, progress=shown
            )
        return _video(source, found, sources, masks, overlay)

    done, code = for_each("regions", sources, work)
    if mpeg7:
        click.echo(done[0][1].to_mpeg7().encode(), nl=False)
        return code
    documents = [{"source": str(source)} | found.to_dict() for source, found in done]
    if points is not None:
        tracks: Any = done[0][1]
        documents[0] |= {"containment": round(tracks.containment(points), 4), "coverage": round(tracks.coverage(), 4)}
    print_json(documents, compact="runs") if as_json else _print(documents)
    return code


def _picture(
    source: Path, found: "Regions", sources: Sequence[Path], masks: Path | None, overlay: str | None
) -> "Regions":
    from PIL import Image

    from cain._engine.delivering import save_picture
    from cain._engine.source import Source
    from cain._regions import drawing

    if overlay:
        drawn = drawing.overlay(Source(found.media, source).picture(1600), found.regions, found.media._size[0])
        save_picture(drawn, output_for(source, overlay, len(sources), "jpg"), sources)
    if masks:
        save_picture(Image.fromarray(found.mask()).convert("L"), masks / f"{source.stem}.png", sources)
    return found


def _video(source: Path, found: "Tracks", sources: Sequence[Path], masks: Path | None, overlay: str | None) -> "Tracks":
    from PIL import Image

    from cain._engine.delivering import save_picture
    from cain._engine.frames import write_video
    from cain._regions import drawing
    from cain._regions.following import reel_of

    if overlay:
        reel = reel_of(source, found.media, (0, None), lambda _: None)

        def drawn() -> Any:
            for still, seen in zip(reel.frames(), found.frames, strict=False):
                yield drawing.overlay(Image.fromarray(still.picture(1280)), [s.region for s in seen], reel.size[0])

        target = output_for(source, overlay, len(sources), "mp4")
        write_video(drawn, reel.size_within(1280), reel.rate, len(found.frames), target, sources)
    if masks:
        for frame in range(len(found.frames)):
            save_picture(Image.fromarray(found.mask(frame)), masks / source.stem / f"{frame:05}.png", sources)
    return found


def _print(documents: Sequence[dict[str, Any]]) -> None:
    rows: list[Sequence[object]] = []
    for found in documents:
        own = [(r["kind"], f"{r['score']:.2f}", ",".join(map(str, r["box"])), "") for r in found.get("regions", ())]
        for track in found.get("tracks", ()):
            first, last = track["windows"][0], track["windows"][-1]
            course = f"frames {first['frame']} to {last['frame']}, {track['activity']:g} pixels a frame"
            own.append((track["kind"], f"{first['score']:.2f}", ",".join(map(str, first["box"])), course))
        rows += [(found["source"], *row) for row in own or [("none", "", "", "")]]
    print_table(rows, ("Source", "Kind", "Score", "Box", "Track" * any(row[4] for row in rows)))
    for model in {found["model"] for found in documents} - {None}:
        click.echo(f"Found with {model}")
    for found in documents:
        if found.get("motion") == "optical flow" and found["method"] in ("auto", "motion"):
            click.echo(f"{os.path.basename(found['source'])!r} exports no motion vectors, so optical flow was used")
        if "containment" in found:
            click.echo(
                f"The windows hold {found['containment']:.1%} of the gaze in {found['coverage']:.1%} of the picture"
            )


COMMANDS = (regions,)
