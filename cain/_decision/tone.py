"""One matrix for the user's colour vision, brightness and contrast."""

from cain._model.wishes import Wishes

# What a dichromat sees (Machado, Oliveira and Fernandes, 2009), and where the lost difference is put instead.
_SEEN = {
    "protan": ((0.152286, 1.052583, -0.204868), (0.114503, 0.786281, 0.099216), (-0.003882, -0.048116, 1.051998)),
    "deutan": ((0.367322, 0.860646, -0.227968), (0.280085, 0.672501, 0.047413), (-0.01182, 0.04294, 0.968881)),
    "tritan": ((1.255528, -0.076749, -0.178779), (-0.078411, 0.930809, 0.147602), (0.004733, 0.691367, 0.3039)),
}
_TO_GREEN_AND_BLUE, _TO_RED_AND_GREEN = ((0, 0, 0), (0.7, 1, 0), (0.7, 0, 1)), ((1, 0, 0.7), (0, 1, 0.7), (0, 0, 0))


def colour_matrix(wishes: Wishes) -> tuple[float, ...]:
    """Empty if nothing changes."""
    (kind, degree), brightness, contrast = (
        wishes.colour_vision or ("protan", 0),
        wishes.brightness or 1,
        wishes.contrast or 1,
    )
    if not degree and brightness == contrast == 1:
        return ()
    shift, matrix = _TO_RED_AND_GREEN if kind == "tritan" else _TO_GREEN_AND_BLUE, []
    for row in range(3):
        moved = [sum(shift[row][k] * ((k == column) - _SEEN[kind][k][column]) for k in range(3)) for column in range(3)]
        matrix += [contrast * ((row == column) + degree * moved[column]) for column in range(3)]
        matrix.append(128 * (brightness - contrast))
    return tuple(round(value, 4) for value in matrix)
