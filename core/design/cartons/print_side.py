"""A dieline that carries artwork is drawn from its printed side, which must end outside."""

from dataclasses import replace

from ...base.messages import Notice
from ...schema.stages import Stage
from ...schema.structure import Structure


def print_side_out(structure: Structure) -> Structure:
    """Return a flat blank with its folds turned over if they are all valleys, and otherwise as it is."""
    sheet = structure.sheets[0]
    driven = sheet.targets[(sheet.stiffness > 0) & (sheet.targets != 0)]
    if not len(driven) or (driven > 0).any() or any(stage.steer for stage in structure.stages):
        return structure
    turned = replace(
        sheet, targets=-sheet.targets, limits=-sheet.limits[:, ::-1], initial=-sheet.initial, rest=-sheet.rest
    )
    message = "All creases were valleys, which would fold the artwork inside. They are mountains now."
    return replace(
        structure,
        sheets=(turned,),
        stages=tuple(map(_turned, structure.stages)),
        notices=(*structure.notices, Notice("turned-over", message)),
    )


def _turned(stage: Stage) -> Stage:
    targets = stage.targets and {hinge: -angle for hinge, angle in stage.targets.items()}
    return replace(stage, targets=targets, drive={hinge: -angle for hinge, angle in stage.drive.items()})
