"""Write our classification scheme: a term for each format and modality that the standard ones lack."""

from cain._documents.mpeg7_writer import NAMESPACE
from cain._documents.xml import add, new_document, serialise
from cain._formats.table import CODECS, CONTAINERS, RAW
from cain._formats.terms import MODALITIES, OURS, RENDERINGS, codec_term, container_term


def write_scheme() -> str:
    terms = {container_term(c.name): (c.title, f"File format, {c.mime}") for c in CONTAINERS.values()}
    for codec in CODECS.values():
        terms.setdefault(codec_term(codec.name), (codec.title, f"Coding format, {codec.part}"))
    for table, meaning in ((MODALITIES, "Modality"), (RENDERINGS, "Dynamic range that a display renders")):
        for urn in table:
            terms.setdefault(urn, (urn.rpartition(":")[2], meaning))
    root = new_document(NAMESPACE, "Mpeg7")
    description = add(root, "Description", xsi_type="ClassificationSchemeDescriptionType")
    scheme = add(description, "ClassificationScheme", uri=OURS)
    for urn, (title, meaning) in terms.items():
        if urn.startswith(OURS) and urn != f"{OURS}:{RAW}":
            term = add(scheme, "Term", termID=urn.rpartition(":")[2])
            add(term, "Name", title)
            add(term, "Definition", meaning)
    return serialise(root)
