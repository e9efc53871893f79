"""What the colours of lines and the names of layers mean."""

import colorsys
import re
import unicodedata
from functools import lru_cache

_HUES = (
    (0, 20, "red"),
    (45, 70, "yellow"),
    (85, 160, "green"),
    (203, 262, "blue"),
    (285, 332, "magenta"),
    (340, 360, "red"),
)
# The first role with a matching word holds: "cut dimensions" are no cuts, and "mountain fold" has a sign.
_WORDS = {
    "ignored": (
        "dims?|dimension\\w*|annot\\w*|texts?|labels?|notes?|legend|title|bleed|safe|safety|guides?|guidelines?"
        "|construction|aux|auxiliary|defpoints|hatch\\w*|artwork|engrav\\w*|etch\\w*|tangent|extents?|centers"
        "|centermarks?|freestyle|registration|regmarks?|bemassung|beschnitt"
    ),
    "mountain": "mountains?|mountainfolds?|ridges?|berg\\w*|montagne|montana|monte|山\\w*",
    "valley": "valleys?|valleyfolds?|tal|talfalten?|vallee|valle|谷\\w*",
    "joined": "joined",
    "crease": (
        "creases?|creasing|creaselines?|folds?|folding|foldlines?|scores?|scoring|scorelines?|perf\\w*|hinges?"
        "|(?:half|kiss|partial)[ -]*cut\\w*|convex|concave|ritz\\w*"
        "|rill\\w*|falz\\w*|rainage|plis?|pliage|hendido|pliegue|cordonatura|piega|vinco|折\\w*|压痕\\w*"
    ),
    "bend": "bends?|bending|bendlines?|biege\\w*",
    "cut": (
        "cuts?|cutting|cutlines?|cutouts?|cutcontour|thrucut|outlines?|contours?|boundary|boundaries|borders?"
        "|profiles?|outer|internal|interior|trim|knife|holes?|slits?|schnitt\\w*|schneid\\w*|kontur|stanz\\w*|coupe|decoupe|corte"
        "|taglio|切\\w*"
    ),
}
_ROLES = {role: re.compile(rf"\b(?:{words})\b") for role, words in _WORDS.items()}
_WHOLE_NAMES = {"open slits": "slit", "undriven": "undriven", "bending diagonals": "flat"}
"""The layers that our own writers name."""
_ANGLE = re.compile(r"(?<![\d.])(\d{1,3}(?:[.,]\d+)?)\s*(?:([°º]|deg|grad)|$)", re.IGNORECASE)
_TABS = re.compile(r"\b(?:tabs?|flaps?|glue\w*|stickers?|lasche\w*|klebe\w*|languettes?|のりしろ|糊代)\b")
_DIELINE = re.compile(
    r"\b(?:die|dies|die ?lines?|die ?cuts?|cutter|key ?lines?|stanze|stanzform|troquel|fustella|刀\w*)\b"
)
_ARTWORK = re.compile(r"\b(?:artwork|art|design|print|graphics?|texts?|labels?)\b")
_UP, _DOWN = "up|oben|auf|haut|arriba|上", "down|dn|unten|ab|bas|abajo|下"
_DEGREES = r"(\d{1,3}(?:[.,]\d+)?)"
_WAY = rf"(?<![a-z])(?:({_UP})|{_DOWN})(?![a-z])"
_NOTES = (
    re.compile(rf"(?={_WAY}[\s:=]*{_DEGREES}(?![\d.,]\d|\d))"),
    re.compile(rf"(?<![\d.,])(?=\d[\d.,]*\s*(?:[°º]|deg\w*)\s*{_WAY}){_DEGREES}"),
)


def color_name(color: tuple[int, int, int]) -> str:
    """Return the convention's colour that this one is near to, or "grey", "white" or "other"."""
    hue, saturation, value = colorsys.rgb_to_hsv(*(part / 255 for part in color))
    if value <= 0.25 or (value <= 0.42 and saturation < 0.35):
        return "black"
    names = [name for low, high, name in _HUES if low <= 360 * hue <= high]
    if saturation < 0.15:
        return "white" if value > 0.95 else "grey"
    return names[0] if names and saturation >= 0.45 else "other"


@lru_cache(maxsize=1024)
def layer_role(layer: str) -> str:
    """Return what a name calls its lines: a key of the words above, "up", "down", a whole name's, or ""."""
    words = _plain_words(layer)
    if words.strip() in _WHOLE_NAMES:
        return _WHOLE_NAMES[words.strip()]
    role = next((role for role, pattern in _ROLES.items() if pattern.search(words)), "")
    if role in ("crease", "bend") and re.search(r"\b(pattern|cp)\b", words):
        return ""
    if role in ("crease", "bend") and (way := re.search(r"\b(up|down|reverse|convex|concave)\b", words)):
        return "down" if way[1] in ("down", "convex") else "up"
    return {"m": "mountain", "v": "valley"}.get(words.strip(), "up" if role == "bend" else role)


def layer_angle(layer: str, *, bare: bool) -> float | None:
    """Return the degrees in a name such as "valley 45°". With ``bare``, a closing 10 to 180 counts too."""
    match = _ANGLE.search(layer[:200])
    degrees = float(match[1].replace(",", ".")) if match else 0.0
    return degrees if match and degrees <= 180 and (match[2] or (bare and degrees >= 10)) else None


@lru_cache(maxsize=1024)
def names_tabs(layer: str) -> bool:
    return bool(_TABS.search(_plain_words(layer)))


@lru_cache(maxsize=1024)
def names_dieline(layer: str) -> bool:
    """Tell whether a name stands for the whole die, cuts and creases alike."""
    return layer_role(layer) != "ignored" and bool(_DIELINE.search(_plain_words(layer)))


@lru_cache(maxsize=1024)
def names_artwork(layer: str) -> bool:
    """Tell whether a name stands for what is printed, unlike the dimensions and guides beside it."""
    return bool(_ARTWORK.search(_plain_words(layer)))


def note_angle(text: str) -> float | None:
    """Return the degrees, mountain positive, of a bend note such as "UP 90° R 1" or "45° down"."""
    for pattern in _NOTES:
        if (match := pattern.search(text[:200].casefold())) and (
            degrees := float(match[2].replace(",", "."))
        ) <= 180:
            return -degrees if match[1] else degrees
    return None


def _plain_words(layer: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_x[0-9A-F]{2}_|[\d_]", " ", layer[:200]).casefold()
    return "".join(char for char in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(char))
