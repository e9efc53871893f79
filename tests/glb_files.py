"""A .glb file, read without Blender."""

import json


def glb_contents(path):
    """Return its table of contents: the JSON chunk that follows the header."""
    data = path.read_bytes()
    return json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
