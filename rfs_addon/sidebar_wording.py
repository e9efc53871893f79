"""The core's remedies, as a user of the sidebar applies them."""

from ..core.base.messages import Wording

WORDING: Wording = {
    "branches": "list the assignments that do fold (in Mobility)",
    "bend": "let panels bend (in Make It Fold)",
    "repair": "repair the pattern (in Make It Fold)",
    "precision": "accept small gaps with a Precision of {figure:g}",
    "paper": "set Material to Paper",
}
