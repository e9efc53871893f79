"""The flat state of tapered panels as solids to print, with living or pin hinges."""
