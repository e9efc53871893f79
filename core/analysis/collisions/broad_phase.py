"""The broad phase: a tree of boxes that rules out the pairs of pieces that stay apart during a step."""

import numpy as np

from ...base.arrays import Array


class BoxTree:
    """A complete binary tree over the pieces, split at medians of their home pose."""

    def __init__(self, centers: Array) -> None:
        count = len(centers)
        self._depth = max(count - 1, 1).bit_length()
        order = np.arange(count)
        for level in range(self._depth):
            span = 2 ** (self._depth - level)
            nodes, starts, points = np.arange(count) // span, np.arange(0, count, span), centers[order]
            widest = (np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)).argmax(
                axis=1
            )
            order = order[np.lexsort((points[np.arange(count), widest[nodes]], nodes))]
        self._order = order

    def near_pairs(self, before: Array, after: Array, margin: float) -> Array:
        """Return the (2, pairs) pieces that no one axis keeps apart both before and after a step.

        The poses are (3, 4, pieces) corners. Pieces that travel together stay apart however far they go.
        """
        # Rows: lower and upper bounds, before and after, three axes.
        boxes = np.full((2, 2, 3, 2**self._depth), np.inf, np.float32)
        for time, corners in enumerate((before, after)):
            pad = margin + 1e-6 * np.abs(corners).max(initial=0.0)
            boxes[0, time, :, : len(self._order)] = corners.min(axis=1)[:, self._order] - pad
            boxes[1, time, :, : len(self._order)] = -corners.max(axis=1)[:, self._order] - pad
        levels = [boxes]
        while levels[-1].shape[-1] > 2:
            levels.append(np.minimum(levels[-1][..., ::2], levels[-1][..., 1::2]))
        first = second = np.zeros(0, np.int64)
        for boxes in reversed(levels):
            siblings = np.arange(0, boxes.shape[-1], 2)
            first = np.concatenate([siblings, 2 * first, 2 * first, 2 * first + 1, 2 * first + 1])
            second = np.concatenate([siblings + 1, 2 * second, 2 * second + 1, 2 * second, 2 * second + 1])
            apart = boxes.take(first, axis=-1) + boxes[::-1].take(second, axis=-1) > 0
            near = np.flatnonzero(~(apart[:, 0] & apart[:, 1]).any(axis=(0, 1)))
            first, second = first[near], second[near]
        return self._order[np.stack([first, second])]
