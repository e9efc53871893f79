"""What ``rfs net`` does."""

from argparse import Namespace

from ..core.base.errors import InputError
from ..core.base.phrases import counted
from ..core.files import check_output, save
from ..core.io.pages.print_options import PAGE_WRITERS
from .progress import progress_bar
from .report import Report


def net(options: Namespace, report: Report) -> None:
    from ..core.nets import load_mesh, save_net, unfold_mesh

    suffix = check_output(options.output, (".fold", *PAGE_WRITERS))
    printing = {name: getattr(options, name) for name in ("paper", "size", "tabs")}
    printing = {name: value for name, value in printing.items() if value is not None}
    if suffix == ".fold" and (printing or options.no_numbers):
        flag = next(iter(printing), "no-numbers")
        raise InputError(f"--{flag} is for {', '.join(PAGE_WRITERS)} outputs. Leave it out.")
    mesh = load_mesh(options.input, tolerance=options.tolerance, frame=options.from_frame)
    with progress_bar("Unfolding") as show:
        if suffix == ".fold":
            save(structure := unfold_mesh(mesh, progress=show), options.output)
            facets = sum(len(sheet.facets) for sheet in structure.sheets)
            pieces, notices = len(structure.sheets), structure.notices
        else:
            printed = save_net(
                mesh, options.output, numbers=not options.no_numbers, progress=show, **printing
            )
            facets, pieces, notices = printed.facets, printed.pieces, printed.notices
    report.add("Pieces", f"{pieces}, with {counted(facets, 'facet')}", pieces=pieces, facets=facets)
    if suffix != ".fold":
        pages, scale = printed.pages, printed.scale
        report.add("Pages", f"{pages}, at {scale:.4g} mm to the mesh's unit", pages=pages, scale=scale)
        report.add(
            "Seams",
            f"{printed.seams}, with {counted(printed.tabs, 'tab')}",
            seams=printed.seams,
            tabs=printed.tabs,
        )
    report.add_notices("Note", "notices", notices)
    report.add("Output", options.output, output=options.output)
