"""What a user is told about the pens of a drawing: its table, and every guess."""

from collections import Counter
from collections.abc import Callable

from ...base.messages import Notice
from ...base.phrases import counted
from .legend import CARTON_ANGLE, PenRow
from .pens import Reading

_PURE = {(0, 0, 0), (255, 0, 0), (0, 0, 255), (0, 255, 0), (255, 255, 0), (255, 0, 255)}
_WORDS = {
    "crease": "mountain",
    "slit": "cut",
    "bend": "bending diagonal",
    "free": "undriven hinge",
    "joined": "rigid joint",
    "panels": "outline, and within it as mountain",
    "tabs": "tabs that fold",
}
_FORMS = {
    "thin": ("thin-shapes", "Read the middles of thin filled shapes as {lines}: {items}."),
    "filled": ("filled-sheet", "No outline is drawn, so the sheet is a filled shape of {lines}: {items}."),
    "page": ("page-as-sheet", "No outline is drawn, so the page is taken as the sheet."),
}
_MOST_LISTED = 8


def pen_rows(
    readings: list[Reading], by_user: list[Reading], noted: list[Reading], cad: bool
) -> tuple[PenRow, ...]:
    def source(reading: Reading) -> str:
        if reading in by_user:
            return "user"
        if reading in noted:
            return "notes"
        if reading.role == reading.named != "" and not reading.guessed:
            return "name"
        return "colour" if reading.role and not reading.guessed else "guess"

    return tuple(PenRow(r.pen, len(r.segments), *r.meaning(cad), source(r)) for r in readings)


def pen_notices(readings: list[Reading], cad: bool) -> list[Notice]:
    """Report on the pens that the user did not decide."""

    def target(reading: Reading) -> str:
        role, degrees = reading.meaning(cad)
        return f"{reading} as {_WORDS.get(role, role)}" + (f" to {degrees:g}°" if degrees else "")

    def listed(kind: str, text: str, chosen: list[Reading], label: Callable[[Reading], str] = target) -> None:
        counts: Counter[str] = Counter()
        for reading in chosen:
            counts[label(reading)] += len(reading.segments)
        items = [f"{words} ({count:,})" for words, count in counts.most_common(_MOST_LISTED)]
        items += ["…"] * (len(counts) > _MOST_LISTED)
        if chosen:
            notices.append(
                Notice(kind, text.format(lines=counted(counts.total(), "line"), items=", ".join(items)))
            )

    notices: list[Notice] = []
    read = [reading for reading in readings if reading.meaning(cad).role != "ignore"]
    unsigned = {
        r for r in read if r.role in ("crease", "up", "down") and r.meaning(cad).degrees == CARTON_ANGLE
    }
    guessed = [r for r in read if (r.guessed or r in unsigned) and r.pen.form not in ("filled", "page")]
    near = [r for r in read if r.pen.color not in _PURE and not r.guessed and r.role != r.named]
    unread = [
        reading for reading in readings if reading.meaning(cad).role == "ignore" and not reading.pen.hidden
    ]
    advice = (
        'Name layers "cut", "mountain" and "valley", with an angle such as "valley 45" if you like.'
        if cad
        else "Use black for the outline, red for mountains, blue for valleys and green for cuts."
    )
    listed("near-colors", "Read {lines} by the nearest colour: {items}.", near)
    listed("guessed-lines", "Guessed the meaning of {lines}: {items}. " + advice, guessed)
    text = "Read {lines} that are not shown, since the rest makes no pattern: {items}."
    listed("hidden-lines", text, [reading for reading in read if reading.pen.hidden])
    for form, (kind, text) in _FORMS.items():
        listed(kind, text, [reading for reading in read if reading.pen.form == form])
    text = "Ignored the dots on the vertices: {items}."
    listed("ignored-dots", text, [reading for reading in unread if reading.pen.form == "dots"], str)
    text = "Ignored {lines} of the artwork: {items}."
    listed("ignored-artwork", text, [reading for reading in unread if reading.pen.form == "artwork"], str)
    others = [reading for reading in unread if not reading.pen.form]
    is_meant = all(reading.named == "ignored" for reading in others)
    text = "by their names: {items}." if is_meant else "of no known meaning: {items}. " + advice
    listed("ignored-lines", "Ignored {lines} " + text, others, str)
    return notices
