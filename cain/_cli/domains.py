"""`cain domain`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cain._cli.showing import json_option, print_json, print_table, progress_bar, region_options, vision_option
from cain._errors import BadInput, printable
from cain._quantities import parse_time

if TYPE_CHECKING:
    from cain.ontology import Domain

_PATH = click.Path(path_type=Path)


@click.group()
def domain() -> None:
    """Build and manage the domains that label pictures."""


def _save(made: "Domain", output: Path, inputs: Iterable[Path]) -> None:
    from cain._engine.delivering import written_whole

    xml = output.suffix.lower() in (".rdf", ".xml", ".owl", ".rdfs")
    with written_whole(output, inputs) as partial:
        partial.write_text(made._graph.serialize(format="xml") if xml else made.to_turtle(), "utf-8")


def _size(made: "Domain") -> str:
    model = f", by {printable(made.model)}" if made.model else ""
    return f"{len(made.concepts)} concepts, {len(made._prototypes)} prototypes and {len(made._rules)} rules{model}"


@domain.command()
@click.option("--images", metavar="DIR", required=True, type=_PATH, help="The pictures.")
@click.option("--labels", metavar="DIR", required=True, type=_PATH, help="For each, STEM.png with class ids.")
@click.option("--classes", metavar="CSV", required=True, type=_PATH, help="The columns id and name.")
@click.option("--base", metavar="FILE", help="A domain with subclasses and rules, to fill in.")
@click.option("-o", "--output", metavar="DOMAIN.ttl", required=True, type=_PATH, help="Its stem names the domain.")
@vision_option
def learn(images: Path, labels: Path, classes: Path, base: str | None, output: Path, vision: bool | None) -> None:
    """Learn a domain from labelled pictures."""
    from cain._semantics.domains import domain_named
    from cain._semantics.learning import learn_from

    with progress_bar("learning") as progress:
        made, unseen, accuracy = learn_from(
            images, labels, classes, domain_named(base, True) if base else output.stem, vision, progress
        )
    _save(made, output, [classes, Path(base or classes)])
    click.echo(f"Wrote {printable(str(output))}, with {_size(made)}")
    if accuracy is not None:
        click.echo(f"A trial got {accuracy:.1%} of the pixels right in pictures that it had not seen")
    if unseen:
        click.echo(f"cain: no region shows {', '.join(unseen)}, which cannot be found", err=True)


@domain.command()
@click.argument("file", metavar="DOMAIN.ttl", type=_PATH)
@click.argument("concept")
@click.argument("sources", metavar="PICTURE...", nargs=-1, required=True, type=_PATH)
@region_options
@click.option("--parent", metavar="CONCEPT", help="Make it a subclass of this one.")
@click.option("--time", metavar="TIME", help="The moment, in a video.")
@click.option("--base", metavar="NAME|FILE", help="Begin a new file from this domain.")
@vision_option
def teach(
    file: Path, concept: str, sources: tuple[Path, ...], mask: Path | None, region: str | None, parent: str | None,
    time: str | None, base: str | None, vision: bool | None,
) -> None:  # fmt: skip
    """Add examples of a CONCEPT to a domain's file, which is made if it is missing."""
    from cain._engine.source import Source
    from cain._probe import probe
    from cain._search.describing import parse_region
    from cain._semantics.domains import domain_named, domain_to_use, renamed
    from cain._semantics.learning import teach_from

    if base and os.path.exists(file):
        raise BadInput(f"{file} exists, so it takes no --base")
    try:
        moment = None if time is None else parse_time(time)
    except ValueError as error:
        raise BadInput(f"time: {error}") from None
    made: Domain | str = renamed(domain_to_use(base, vision, True), file.stem) if base else file.stem
    made = domain_named(str(file.absolute()), True) if os.path.exists(file) else made
    for source in sources:
        made = taught = teach_from(
            made, concept, Source(probe(source), source), parse_region(mask, region), parent, moment, vision
        )
    _save(taught, file, sources)
    click.echo(f"Wrote {printable(str(file))}, with {_size(taught)}")


@domain.command("list")
@json_option
def list_domains(as_json: bool) -> None:
    """List the built-in and the registered domains."""
    from cain._semantics.domains import domain_named, names, summary

    found = [domain_named(name) for name in names()]
    print_json(list(map(summary, found))) if as_json else print_table(
        [(d.name, _size(d)) for d in found], ("Domain", "Has")
    )


@domain.command()
@click.argument("name", metavar="NAME|FILE")
@click.option("--turtle", is_flag=True, help="Print the domain itself.")
@json_option
def show(name: str, turtle: bool, as_json: bool) -> None:
    """List a domain's concepts and its part-whole rules."""
    from cain._semantics.domains import domain_named, summary

    facts = summary(found := domain_named(name, True))
    if turtle or as_json:
        click.echo(found.to_turtle().encode(), nl=False) if turtle else print_json(facts)
        return
    click.echo(printable(f"{found.name}: {_size(found)}. {found.about}") + "\n")
    wholes = [rule for rule in found._rules if rule.whole]
    rows = [
        (
            c["name"],
            c["id"] or "",
            ", ".join(c["parents"]),
            c["prototypes"] or "",
            "; ".join(" ".join(r[:3]) for r in wholes if r.whole == c["name"]),
        )
        for c in facts["concepts"]
    ]
    print_table(rows, ("Concept", "Id", "Subclass of", "Prototypes", "Made of"))


@domain.command()
@click.argument("name", metavar="NAME|FILE")
def check(name: str) -> None:
    """Say what is wrong with a domain, if anything."""
    from cain._semantics.domains import domain_named, remarks

    found = domain_named(name, True)
    click.echo("\n".join([f"{printable(name)} is sound, with {_size(found)}", *remarks(found)]))


@domain.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def add(file: Path) -> None:
    """Register a domain under its own name, for the service and for stored labels."""
    from cain._semantics.domains import domain_named, register

    found = domain_named(str(file.absolute()), True)
    click.echo(f"{'Added' if register(found) else 'Replaced'} {found.name}")


@domain.command()
@click.argument("name")
def remove(name: str) -> None:
    """Forget a registered domain, and the labels that it gave."""
    from cain._semantics.domains import check_name
    from cain._store import domains

    domains.remove(check_name(name))
    click.echo(f"Removed {check_name(name)}")


COMMANDS = (domain,)
