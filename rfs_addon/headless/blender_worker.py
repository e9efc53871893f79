"""The process in which ``write_output`` runs Blender.

It reads one pickled request from its input, and answers in lines of JSON on its output.
"""

import json
import os
import pickle
import sys
from typing import Any

from ...core.base.errors import RigidFoldError


def main() -> None:
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    # Blender prints from C, so its output is moved at the level of the file descriptor.
    os.dup2(2, 1)

    def answer(**fields: Any) -> None:
        print(json.dumps(fields), file=answers)

    try:
        import bpy  # noqa: F401
    except ImportError as error:
        answer(missing=str(error))
        return
    from .blender_files import write_file

    try:
        clip, path, size = pickle.load(sys.stdin.buffer)
        write_file(clip, path, size, lambda fraction: answer(progress=fraction))
    except RigidFoldError as error:
        answer(error=str(error))
    else:
        answer(done=True)
    # Some versions of Blender crash while they shut down.
    os._exit(0)


if __name__ == "__main__":
    main()
