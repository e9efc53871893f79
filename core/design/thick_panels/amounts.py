"""A structure that goes only a part of the way to its targets."""

from collections.abc import Mapping
from dataclasses import replace

from ...schema.stages import HingeKey
from ...schema.structure import Structure


def part_way(structure: Structure, amount: float) -> Structure:
    """Return the structure that folds as this one does with an ``amount``."""

    def scaled(angles: Mapping[HingeKey, float]) -> dict[HingeKey, float]:
        return {key: amount * angle for key, angle in angles.items()}

    return replace(
        structure,
        sheets=tuple(replace(sheet, targets=amount * sheet.targets) for sheet in structure.sheets),
        connections=tuple(replace(link, target=amount * link.target) for link in structure.connections),
        stages=tuple(
            replace(stage, targets=stage.targets and scaled(stage.targets), drive=scaled(stage.drive))
            for stage in structure.stages
        ),
    )
