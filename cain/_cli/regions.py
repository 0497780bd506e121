"""`cain regions`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import cain
from cain._cli.each import check_stems, for_each, output_for
from cain._cli.showing import json_option, print_json, print_table

if TYPE_CHECKING:
    from cain._regions.found import Regions


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--method", default="auto", metavar="NAME", help="auto, faces, flesh, saliency, itti or a concept.")
@click.option("--domain", metavar="NAME|FILE", help="The domain of that concept.")
@click.option(
    "--masks", metavar="DIR", type=click.Path(path_type=Path), help="Write DIR/STEM.png, white on the regions."
)
@click.option("--overlay", metavar="FILE|DIR", help="Draw the regions on the picture.")
@click.option("--mpeg7", is_flag=True, help="Print MPEG-7 still regions.")
@json_option
def regions(
    sources: tuple[Path, ...],
    method: str,
    domain: str | None,
    masks: Path | None,
    overlay: str | None,
    mpeg7: bool,
    as_json: bool,
) -> int:
    """Find the regions of interest in each SOURCE."""
    from PIL import Image

    from cain._engine.delivering import save_picture
    from cain._engine.source import Source
    from cain._regions import drawing

    if mpeg7 and (as_json or len(sources) > 1):
        raise cain.BadInput("--mpeg7 prints one document: give one source, and no --json")
    check_stems(sources if masks or overlay else ())

    def work(source: Path) -> "Regions":
        found = cain.regions(source, method, domain=domain)
        if overlay:
            drawn = drawing.overlay(Source(found.media, source).picture(1600), found.regions, found._size[0])
            save_picture(drawn, output_for(source, overlay, len(sources), "jpg"), sources)
        if masks:
            save_picture(Image.fromarray(found.mask()).convert("L"), masks / f"{source.stem}.png", sources)
        return found

    done, code = for_each("regions", sources, work)
    if mpeg7:
        click.echo(done[0][1].to_mpeg7().encode(), nl=False)
    elif as_json:
        print_json([{"source": str(source)} | found.to_dict() for source, found in done], compact="runs")
    else:
        rows = [
            row
            for source, found in done
            for row in [(source, r.kind, f"{r.score:.2f}", ",".join(map(str, r.box))) for r in found.regions]
            or [(source, "none", "", "")]
        ]
        print_table(rows, ("Source", "Kind", "Score", "Box"))
    return code


COMMANDS = (regions,)
