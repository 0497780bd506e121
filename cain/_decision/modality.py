"""Which kinds of output may be made, and in what order."""

from cain._decision.goal import Goal
from cain._errors import NothingFits
from cain._formats.table import CONTAINERS

_FALLBACKS = {
    "video": ("slideshow", "audio", "image", "text"),
    "animation": ("image", "text"),
    "image": ("text", "audio"),
    "audio": ("text", "image"),
    "text": ("audio", "image"),
}


def modalities(goal: Goal) -> dict[str, float]:
    """Each kind with its rank: 0 for the source's own, or the one that was asked for."""
    source, asked = goal.source, goal.wishes.as_
    if (asked == "audio" and goal.wishes.mute) or (source.kind == "audio" and goal.wishes.mute):
        raise NothingFits("muting leaves nothing to deliver")
    if asked:
        return {asked: 0}
    ranks: dict[str, float] = {source.kind: 0} | {kind: 1000 + n for n, kind in enumerate(_FALLBACKS[source.kind])}
    if source.kind == "animation":
        ranks["video"] = 0
    if goal.wishes.captions and source.kind == "audio":
        ranks |= {"text": 0, "audio": 500}
    # GIF and WebP are named for their motion; PNG and AVIF, for a still.
    if source.kind == "video" and any(goal.choice.containers.names(name) for name in ("gif", "webp")):
        ranks["animation"] = 0
    if source.kind == "video" and not goal.audio:
        del ranks["audio"]
    for conversion in goal.context.conversions:
        own = "image" if source.kind == "animation" else source.kind
        if conversion.source not in (None, own, source.kind) or conversion.result == source.kind:
            continue
        named = not goal.choice.containers.negated and not any(
            CONTAINERS[name].holds(source.kind) for name in goal.choice.containers.listed
        )
        if conversion.order and conversion.weight:
            if conversion.result in ranks or conversion.result != "audio":
                ranks[conversion.result] = min(conversion.order, 999) + 1 / (2 + conversion.weight)
        elif not named:  # an option overrides the usage environment
            ranks.pop(conversion.result, None)
    if goal.choice.sound_only:
        return {kind: rank for kind, rank in ranks.items() if kind == "audio"}
    if not goal.choice.visual.negated:
        ranks.pop("audio", None)
    return ranks
