"""One frame of an animation that Rigid Fold wrote, without holding the others in memory."""

from pathlib import Path

from ...base.input_limits import MAX_ANIMATION_BYTES, MAX_FRAMES

_SIGNATURE = b'"file_creator": "Rigid Fold"'
_FRAMES = b'"file_frames": ['
_HEAD = 200


def fold_excerpt(path: Path, frame: int | None) -> bytes | None:
    """Return the file with its other frames emptied, or None if it is not laid out one frame a line."""
    with path.open("rb") as file:
        if _SIGNATURE not in file.read(_HEAD):
            return None
        file.seek(0)
        lines = iter(lambda: file.readline(MAX_ANIMATION_BYTES), b"")
        top, size = [], 0
        for line in lines:
            top.append(line)
            if (size := size + len(line)) > MAX_ANIMATION_BYTES:
                return None
            if line.strip() == _FRAMES:
                break
        else:
            return b"".join(top)
        starts = [file.tell()]
        for line in lines:
            if line.strip() == b"]":
                break
            if len(starts) > MAX_FRAMES or not line.rstrip(b",\r\n").endswith(b"}"):
                return None
            starts.append(file.tell())
        else:
            return None
        end, frames = file.read(MAX_ANIMATION_BYTES - size), [b"{}"] * (len(starts) - 1)
        if number := (frame or 0) % len(starts):
            file.seek(starts[number - 1])
            frames[number - 1] = next(lines).rstrip(b",\r\n")
    return b"".join([*top, b",".join(frames), b"]", end])
