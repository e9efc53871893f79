"""The limits on input, all well above real use. What is past one is refused before it is worked on."""

from collections.abc import Sequence, Sized

from .errors import InputError

MAX_FILE_BYTES = 100_000_000
"""A drawing or an OBJ file."""
MAX_ANIMATION_BYTES = 500_000_000
"""A FOLD or .npz file, which may hold every frame of a motion."""
MAX_ARRAY_BYTES = 50_000_000
"""One array of an .npz, unpacked."""
MAX_ARRAY_VALUES = 5_000_000
"""The numbers and lists of one array of an .npz."""
MAX_NESTING = 100
"""Lists in lists, groups in groups, blocks in blocks, or frames that inherit from frames."""
MAX_FACETS = 250_000
MAX_FACET_CORNERS = 5_000
MAX_VERTICES = 1_000_000
MAX_LINES = 1_000_000
"""The lines of a drawing, or the edges of a mesh."""
MAX_SHEETS = 50_000
MAX_FRAMES = 100_000


def check_limit(count: int, limit: int, what: str, name: str) -> None:
    """Raise an InputError if the file ``name`` has more of ``what``, a plural noun, than ``limit``."""
    if count > limit:
        raise InputError(
            f"{name} is too large: it has {count:,} {what}, and the limit is {limit:,}. "
            "Simplify it, or split it into parts."
        )


def check_mesh(vertex_count: int, facets: Sequence[Sized], name: str) -> None:
    """Raise an InputError if a mesh is past the limits on vertices, facets or corners."""
    check_limit(vertex_count, MAX_VERTICES, "vertices", name)
    check_limit(len(facets), MAX_FACETS, "facets", name)
    check_limit(max(map(len, facets), default=0), MAX_FACET_CORNERS, "corners in one facet", name)
