"""`cain index`, `search` and `compare`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cain
from cain._cli.showing import json_option, print_json, print_table, progress_bar, region_options, vision_option
from cain._errors import printable

if TYPE_CHECKING:
    from cain._search.searching import Match

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1)
@vision_option
@json_option
def index(paths: tuple[str, ...], vision: bool | None, as_json: bool) -> int:
    """Make the pictures in files and folders searchable. Run it again to resume or to update.

    With --vision, stored assets get learned features too.
    """
    if not (paths or vision):
        raise cain.BadInput("give the files or folders to index")
    with progress_bar("indexing") as progress:
        done = cain.index(*paths, vision=vision, progress=progress)
    counts = f"{done.added} added, {done.unchanged} unchanged, {done.forgotten} forgotten, {done.skipped} not pictures"
    print_json(vars(done)) if as_json else click.echo(
        f"{counts}, {len(done.failures)} failed" + (f", with {done.model}" if done.model else "")
    )
    for path, why in done.failures.items():
        click.echo(f"cain: {printable(path)}: {why}", err=True)
    return 2 * bool(done.failures)


@click.command()
@click.argument("images", metavar="IMAGE...", nargs=-1, type=_PATH)
@click.option("-k", default=10, show_default=True, metavar="N", help="How many results.")
@click.option("--descriptors", metavar="NAME[=WEIGHT],...", help="Of cld, scd, csd, ehd, htd, dcd and dino.")
@region_options
@click.option("--colour", "--color", help="Search by colours, such as '#c04000 teal', in place of a picture.")
@click.option("--concept", metavar="NAME", help="Search the assets' labels, in place of a picture.")
@click.option("--domain", metavar="NAME", help="The domain of that concept.")
@click.option("--duplicates", is_flag=True, help="Only near-duplicates; with no IMAGE, all groups of them.")
@click.option("--rerank/--no-rerank", default=True, help="Reorder the results by their neighbours.")
@click.option("--sheet", metavar="OUT.png", type=_PATH, help="Draw the results.")
@vision_option
@json_option
def search(images: tuple[Path, ...], sheet: Path | None, as_json: bool, **options: Any) -> None:
    """Find the pictures that look like each IMAGE. An IMAGE may be an MPEG-7 description."""
    concept, domain = options.pop("concept"), options.pop("domain")
    if concept or domain:
        if (
            not concept
            or images
            or sheet
            or any(value for name, value in options.items() if name not in ("k", "rerank", "vision"))
        ):
            raise cain.BadInput("--domain goes with --concept, and that with only -k and --json")
        _search_concept(concept, domain, options["k"], options["vision"], as_json)
        return
    from concurrent.futures import ThreadPoolExecutor

    from cain._engine.batches import cores
    from cain._engine.delivering import save_picture
    from cain._search import drawing, fusion, searching
    from cain._store import pictures

    answers: list[tuple[Any, Sequence[Match]]] = []
    found: Sequence[Match]
    if options["duplicates"] and not images and not any(options[name] for name in ("colour", "mask", "region")):
        searching.catch_up()
        weights = searching.weights_for(fusion.parse_weights(options["descriptors"]), options["vision"], False)
        groups = searching.duplicate_groups(weights, options["k"])
        answers = [(first, rest) for first, *rest in groups]
    else:
        with progress_bar("searching") as progress, ThreadPoolExecutor(cores()) as pool:
            queries = images or (None,)
            for image, found in zip(queries, pool.map(partial(cain.search, **options), queries), strict=True):
                answers.append((image or options["colour"], found))
                progress(len(answers) / max(len(images), 1))
    if not pictures.last_id():
        raise cain.BadInput("nothing is indexed; run `cain index FOLDER` first")
    notes = searching.model_notes([match for _, found in answers for match in found])
    if notes["left_out"]:
        click.echo(
            f"cain: {notes['left_out']} pictures lack learned features; `cain index --vision` adds them", err=True
        )
    if sheet:
        save_picture(drawing.sheet(answers), sheet, [*images, *(m.path for _, f in answers for m in f if m.path)])
    named = [(str(q.path or q.id) if isinstance(q, searching.Match) else str(q), found) for q, found in answers]
    if as_json:
        print_json([{"query": query, "results": [match.to_dict() for match in found]} for query, found in named])
        return
    for query, found in named:
        rows = [(f"{m.distance:.3f}", *(f"{share:.0%}" for share in m.shares.values()), m.path or m.id) for m in found]
        print_table(
            rows, ("Distance", *(found[0].shares if found else ()), f"{'Like' if found else 'None like'} {query}")
        )
    if notes["model"]:
        click.echo(f"Compared with {notes['model']}")


def _search_concept(concept: str, domain: str | None, most: int, vision: bool | None, as_json: bool) -> None:
    from cain._cli.labels import warn_unlabelled
    from cain._semantics.collection import search_concept
    from cain._semantics.domains import domain_to_use

    found = search_concept(concept, domain_to_use(domain, vision), max(most, 1))
    warn_unlabelled(found["unlabelled"])
    rows = [(f"{result['area']:.1%}", result["name"], result["id"]) for result in found["results"]]
    print_json([{"query": concept} | found]) if as_json else print_table(rows, ("Area", "Name", "Asset"))


@click.command()
@click.argument("sources", metavar="IMAGE...|FOLDER|VIDEO", nargs=-1, required=True, type=_PATH)
@click.option("--descriptors", default="all", metavar="NAME,...", help="As for `describe`.")
@region_options
@click.option("--every", metavar="TIME", help="The step through a video (default: a fiftieth of it).")
@click.option("--locate", metavar="IMAGE", type=_PATH, help="Estimate where in the series this picture falls.")
@click.option("--csv", metavar="OUT.csv", type=_PATH, help="Write the table.")
@click.option("--plot", metavar="OUT.png", type=_PATH, help="Draw the drift.")
@json_option
def compare(sources: tuple[Path, ...], csv: Path | None, plot: Path | None, as_json: bool, **options: Any) -> None:
    """Give each descriptor's distance from the first picture."""
    from cain._engine.delivering import save_picture, written_whole
    from cain._search import drawing

    with progress_bar("comparing") as progress:
        result = cain.compare(*sources, progress=progress, **options)
    given = [*(Path(point.source) for point in result.points), *filter(None, (options["mask"], options["locate"]))]
    if plot:
        save_picture(drawing.plot(result), plot, given)
    if csv:
        with written_whole(csv, given) as partial:
            partial.write_text(result.to_csv(), "utf-8", "replace")
    if as_json:
        print_json(result.to_dict())
        return
    rows = [
        (source if time is None else f"{time:g} s", *("none" if d is None else f"{d:.4g}" for d in distances.values()))
        for source, time, distances in result.points
    ]
    print_table(rows, ("Picture", *result.points[0].distances))
    if place := result.position:
        when = printable(f"nearest to {place.nearest}") if place.time is None else f"{place.time:g} s"
        click.echo(f"\nThe new picture falls at {place.place:g}, counting from 0 ({when}).")


COMMANDS = (index, search, compare)
