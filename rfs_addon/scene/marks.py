"""Marks, by which a stored face or vertex number is followed through edits of its mesh.

Blender renumbers elements as a mesh is edited. So beside each number we keep a mark: a line of text
with the mesh's state and the element's vertices, each by a hidden identity and by its position. A mark
holds only for the number that it was made for, so assigning another number simply takes effect.
"""

import zlib
from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from .meshes import MeshData

IDENTITY = ".rfs_identity"
_NOUNS = {"FACE": "face", "POINT": "vertex"}


class Marks:
    """Makes and follows the marks of one mesh. ``domain`` is "FACE" or "POINT"."""

    def __init__(self, data: MeshData) -> None:
        self.data = data
        self._holders: dict[tuple[str, bool], dict[int, set[int]]] = {}

    def make(self, domain: str, index: int) -> str:
        """Return the mark of an element."""
        vertices = self._vertices(domain, index)
        identities = self._identities[vertices].tolist() if self._is_unique[vertices].all() else []
        lists = (",".join(map(str, keys)) for keys in (identities, self._positions[vertices].tolist()))
        return ";".join((str(index), *self._state, *lists))

    def follow(self, domain: str, index: int, mark: Any, user: str, fix: str) -> tuple[int, str]:
        """Return the present number and mark of a stored element.

        Raises an InputError about ``user``, ending in ``fix``, if it is out of range or has gone stale.
        """
        subject = f'{user} names {_NOUNS[domain]} {index} of "{self.data.object.name}"'
        fields = mark.split(";") if isinstance(mark, str) else []
        if len(fields) == 5 and fields[0] == str(index):
            if (fields[1], fields[2]) == self._state:
                return index, mark
            if fields[1] != self._state[0]:
                found = self._search(domain, *fields[3:])
                if len(found) != 1:
                    fate = "duplicated" if found else "deleted or split"
                    raise InputError(f"{subject}, which has gone stale: it was {fate}. {fix}")
                index = found.pop()
        if not 0 <= index < (count := self.data.count(domain)):
            raise InputError(f"{subject}, which is out of range (0 to {count - 1}). {fix}")
        return index, self.make(domain, index)

    def _search(self, domain: str, identities: str, positions: str) -> set[int]:
        by_identity = self._holding(domain, identities, by_identity=True)
        if len(by_identity) == 1:
            return by_identity
        by_position = self._holding(domain, positions, by_identity=False)
        return (by_identity & by_position or by_identity) if by_identity else by_position

    def _holding(self, domain: str, keys: str, *, by_identity: bool) -> set[int]:
        """Return the elements that have a vertex for each of the keys."""
        if (domain, by_identity) not in self._holders:
            vertex_keys = (self._identities if by_identity else self._positions).tolist()
            holders = self._holders[domain, by_identity] = defaultdict[int, set[int]](set)
            for index in range(self.data.count(domain)):
                for vertex in self._vertices(domain, index):
                    holders[vertex_keys[vertex]].add(index)
        found = [self._holders[domain, by_identity][int(key)] for key in keys.split(",") if key.isdecimal()]
        return set.intersection(*found) if found else set()

    def _vertices(self, domain: str, index: int) -> list[int]:
        return self.data.faces[index] if domain == "FACE" else [index]

    @cached_property
    def _identities(self) -> Array:
        return self.data.values(IDENTITY, "POINT").astype(np.int32)

    @cached_property
    def _is_unique(self) -> Array:
        _, same, counts = np.unique(self._identities, return_inverse=True, return_counts=True)
        return (counts[same] == 1) & (self._identities > 0)

    @cached_property
    def _positions(self) -> Array:
        """A 64-bit digest of each vertex's coordinates."""
        digest = np.zeros(len(self.data.vertices), np.uint64)
        for bits in (self.data.vertices + np.float32(0)).view(np.uint32).T:
            digest = (digest ^ bits.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
            digest ^= digest >> np.uint64(29)
        return digest

    @cached_property
    def _state(self) -> tuple[str, str]:
        """Checksums of how the mesh is numbered, and of where its vertices are."""
        numbering = np.concatenate([self.data.corners, self.data.starts, self._identities]).astype("<i4")
        return f"{zlib.crc32(numbering.tobytes()):x}", f"{zlib.crc32(self.data.vertices.tobytes()):x}"


def give_identities(data: MeshData) -> None:
    """Give every vertex an identity of its own, so that marks hold even when it moves and is renumbered."""
    identities = data.values(IDENTITY, "POINT").astype(np.int32)
    wanting = np.ones(len(identities), bool)
    wanting[np.unique(identities, return_index=True)[1]] = False
    wanting |= identities <= 0
    if wanting.any():
        # Blender averages the identities of a split edge. Scattered ones make that match no other vertex.
        random = np.random.default_rng(zlib.crc32(identities.tobytes() + data.vertices.tobytes()))
        identities[wanting] = 1 + random.choice(2**30, int(wanting.sum()), replace=False)
        data.set(IDENTITY, identities, "POINT")
