"""The core's remedies, as a user of the command applies them."""

from ..core.base.messages import Wording

WORDING: Wording = {
    "branches": "list the assignments that do fold (rfs analyze --branches)",
    "bend": "let panels bend (rfs fold --bend)",
    "repair": "repair the pattern (rfs repair)",
    "precision": "accept small gaps with --precision {figure:g}",
    "paper": "fold it as paper (rfs fold --material paper)",
}
