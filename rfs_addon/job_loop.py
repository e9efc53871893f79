"""The program of a job's process. It is run as a script, and imports Rigid Fold by the caller's name for it.

Each line on its input says that a request is waiting in its folder. It ends when its input does, so it never
outlives Blender.
"""

import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from types import ModuleType

_LEAST_PROGRESS = 0.005


def main() -> None:
    folder = Path(os.environ["RFS_JOB_FOLDER"])
    root, home, search_path = pickle.loads((folder / "setup").read_bytes())
    sys.path[:] = dict.fromkeys([*search_path, *sys.path])
    names = root.split(".")
    for name in (".".join(names[: depth + 1]) for depth in range(len(names))):
        sys.modules.setdefault(name, ModuleType(name)).__path__ = [home] if name == root else []
    # Ctrl-C in a terminal is the caller's to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, folder), daemon=True).start()
    while requests.get():
        try:
            _answer(folder)
        except OSError:
            os._exit(1)


def _listen(requests: "queue.SimpleQueue[bytes]", folder: Path) -> None:
    # On Windows, loading a library waits for any read of the standard input, so that moves aside.
    source = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    while line := os.read(source, 1):
        requests.put(line)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _answer(folder: Path) -> None:
    told = 0.0

    def progress(fraction: float) -> None:
        nonlocal told
        if abs(fraction - told) >= _LEAST_PROGRESS:
            told = fraction
            with suppress(OSError):
                (folder / "progress").write_text(repr(float(fraction)))

    try:
        work = pickle.loads((folder / "request").read_bytes())
        answer = pickle.dumps((False, work(progress=progress, cancel=None)), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        error.add_note(traceback.format_exc())
        answer = pickle.dumps((True, error))
    (folder / "unfinished").write_bytes(answer)
    (folder / "unfinished").replace(folder / "answer")


if __name__ == "__main__":
    main()
