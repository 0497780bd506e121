"""`cain label` and `cain sparql`."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cain
from cain._cli.each import check_stems, for_each, output_for
from cain._cli.showing import json_option, print_json, print_table, progress_bar, vision_option
from cain._errors import printable

if TYPE_CHECKING:
    from cain._semantics.labels import Labels
    from cain.ontology import Domain


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--domain", metavar="NAME|FILE", help="The knowledge to use (default: outdoor).")
@click.option("--masks", metavar="DIR", type=click.Path(path_type=Path), help="Write DIR/STEM.png with concept ids.")
@click.option("--overlay", metavar="FILE|DIR", help="Draw the labels, with a legend.")
@click.option("--mpeg7", is_flag=True, help="Print MPEG-7 with semantic annotations.")
@click.option("--rdf", is_flag=True, help="Print RDF, as Turtle.")
@click.option("--why", is_flag=True, help="List what each rule of the reasoner did.")
@click.option("--store", is_flag=True, help="Keep the source as an asset, so that searches find its labels.")
@click.option("--every", metavar="TIME", help="The step through a video (default: 1 s, or a fiftieth of it).")
@click.option("--segmenter", default="watershed", metavar="watershed|histogram", help="How atoms are found.")
@click.option("--stage", default="reasoner", metavar="nearest|genetic|reasoner", help="The last stage to run.")
@click.option("--seed", default=0, type=click.IntRange(0), metavar="N", help="Of the genetic search.")
@vision_option
@json_option
def label(
    sources: tuple[Path, ...], domain: str | None, masks: Path | None, overlay: str | None, mpeg7: bool, rdf: bool,
    why: bool, store: bool, vision: bool | None, as_json: bool, **options: Any,
) -> int:  # fmt: skip
    """Label the regions of pictures or videos with concepts."""
    from cain._semantics.domains import domain_to_use

    if mpeg7 + rdf + as_json > 1 or (mpeg7 and len(sources) > 1):
        raise cain.BadInput("give one of --json, --rdf and --mpeg7, and for --mpeg7 one source")
    if store and options != {"every": None, "segmenter": "watershed", "stage": "reasoner", "seed": 0}:
        raise cain.BadInput(
            "stored labels are all made alike, so --store takes no --every, --segmenter, --stage or --seed"
        )
    check_stems(sources if masks or overlay else ())
    known = domain_to_use(domain, vision, trusted=not store)

    def work(source: Path) -> "Labels":
        with progress_bar(source.name) as progress:
            shown = progress if len(sources) == 1 else None
            found = _stored(source, known) if store else cain.label(source, known, progress=shown, **options)
        _draw(found, source, sources, masks, overlay)
        return found

    done, code = for_each("labelling", sources, work)
    if as_json:
        print_json([{"source": str(source)} | found.to_dict() for source, found in done], compact="runs")
    elif mpeg7 or rdf:
        for source, found in done:
            click.echo((found.to_turtle(source.absolute().as_uri()) if rdf else found.to_mpeg7()).encode(), nl=False)
    else:
        _print(done, why)
    return code


def _stored(source: Path, domain: "Domain") -> "Labels":
    from cain._semantics.collection import labels_of
    from cain._store import assets, store

    cain.describe(source)  # refuses what is not media, by its own name
    with store().workspace.folder() as folder:
        return labels_of(assets.add(Path(shutil.copy(source, folder)))[0], domain)


def _draw(found: "Labels", source: Path, sources: Sequence[Path], masks: Path | None, overlay: str | None) -> None:
    from PIL import Image

    from cain._engine.delivering import save_picture
    from cain._engine.frames import write_video
    from cain._engine.source import Source
    from cain._semantics import drawing
    from cain._semantics.labelling import pictures_at

    def drawn(number: int) -> Image.Image:
        picture = pictures_at(Source(found.media, source), found.moments[number].time or 0, 960 if video else 1600)[0]
        return drawing.overlay(Image.fromarray(picture), found, number)

    video, count = found.media.kind == "video", len(found.moments)
    if overlay and video:
        rate = max(1, 1 / (found.moments[1].time or 1) if count > 1 else 1)
        target = output_for(source, overlay, len(sources), "mp4")
        write_video(lambda: map(drawn, range(count)), drawn(0).size, rate, count, target, sources)
    elif overlay:
        save_picture(drawn(0), output_for(source, overlay, len(sources), "jpg"), sources)
    for number, (time, _) in enumerate(found.moments if masks else ()):
        assert masks and found.media.visual
        name = (
            f"{source.stem}/{round((time or 0) * (found.media.visual.frame_rate or 25)):05}" if video else source.stem
        )
        save_picture(Image.fromarray(found.ids(number)), masks / f"{name}.png", sources)


def _print(done: Sequence[tuple[Path, "Labels"]], why: bool) -> None:
    rows, notes = [], []
    for source, found in done:
        for moment in found.to_dict()["moments"]:
            where = source if moment["time"] is None else f"{source} {moment['time']:.2f} s"
            for r in moment["regions"]:
                name = r["concept"] + (f" ({', '.join(part['concept'] for part in r['parts'])})" if r["parts"] else "")
                rows.append((where, name, f"{r['area']:.1%}", f"{r['score']:.2f}", ",".join(map(str, r["box"]))))
            notes += [(where, note["rule"], note["did"]) for note in moment["inferences"]]
    print_table(rows, ("Source", "Concept", "Area", "Score", "Box") if rows else ())
    for model in {found.domain.model for _, found in done} - {None}:
        click.echo(f"Labelled with {model}")
    if why:
        click.echo()
        print_table(notes, ("Source", "Rule", "Did"))


@click.command()
@click.argument("query", metavar="QUERY|FILE")
@click.option("--domain", metavar="NAME", help="Whose labels to query.")
@vision_option
@json_option
def sparql(query: str, domain: str | None, vision: bool | None, as_json: bool) -> None:
    """Query the labels of stored assets."""
    import os

    from cain._documents.text import decode, read_document
    from cain._semantics.domains import domain_to_use
    from cain._semantics.sparql import run_query

    answer = run_query(
        decode(read_document(Path(query)), query) if os.path.isfile(query) else query, domain_to_use(domain, vision)
    )
    if isinstance(answer, str):
        print_json({"turtle": answer}) if as_json else click.echo(answer.encode(), nl=False)
        return
    warn_unlabelled(answer["unlabelled"])
    if as_json:
        print_json(answer)
    elif "boolean" in answer:
        click.echo("yes" if answer["boolean"] else "no")
    else:
        names = answer["head"]["vars"]
        print_table([[row.get(n, {}).get("value", "") for n in names] for row in answer["results"]["bindings"]], names)


def warn_unlabelled(count: int) -> None:
    if count:
        click.echo(
            printable(f"cain: {count} assets are not labelled yet; a worker or another search labels more"), err=True
        )


COMMANDS = (label, sparql)
