"""A dieline, put in order and glued as its flags say."""

from argparse import Namespace

from .. import core
from ..core import Structure
from .progress import progress_bar
from .report import Report


def ordered(structure: Structure, options: Namespace, report: Report) -> Structure:
    if not (options.order or options.inside or options.glue):
        return structure
    with progress_bar("Finding an order") as show:
        order = core.find_order(structure, inside=options.inside or (), progress=show)
    names = [stage.name for stage in order]
    facts = {"status": order.status, "stages": names, "blocked": order.blocked}
    report.add("Order", f"{order.message} ({', '.join(names)})", order=facts)
    if not options.glue:
        return order.structure
    with progress_bar("Gluing") as show:
        return core.glue(order.structure, progress=show)
