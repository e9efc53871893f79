"""Rigid motions that best fit parts of a bent sheet: to hold a facet still, or to steer one."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..base.arrays import Array, lengths, normalized
from ..numerics.graphs import first_members
from ..schema.stages import Steer
from .paper_mesh import PaperMesh
from .paper_options import PaperOptions
from .shell import Shell


def fitted_motions(before: Array, after: Array, groups: Array) -> Array:
    """Return (groups, 4, 4): the rigid motion that takes each group of points nearest to ``after``."""
    sizes = np.bincount(groups)[:, None]
    centers = [
        np.stack([np.bincount(groups, axis) for axis in points.T], axis=1) / sizes
        for points in (before, after)
    ]
    products = (after - centers[1][groups])[:, :, None] * (before - centers[0][groups])[:, None]
    sums = np.stack([np.bincount(groups, entry) for entry in products.reshape(-1, 9).T], axis=1)
    left, _, right = np.linalg.svd(sums.reshape(-1, 3, 3))
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    motions = np.tile(np.eye(4), (len(sizes), 1, 1))
    motions[:, :3, :3] = left @ right
    motions[:, :3, 3] = centers[1] - (motions[:, :3, :3] @ centers[0][..., None])[..., 0]
    return motions


class PanelFrames:
    def __init__(self, mesh: PaperMesh, shell: Shell) -> None:
        mechanism = mesh.mechanism
        self._mesh, self._shell = mesh, shell
        pieces, bodies = mechanism.placement.pieces, mechanism.graph.bodies
        self._node_pieces = np.zeros(shell.home.shape[1], np.int64)
        self._node_pieces[shell.vertex_nodes] = pieces[mechanism.mesh.vertex_bodies]
        braces, ends = shell.bars[:, shell.bars[1] <= shell.vertex_nodes.max()]
        self._node_pieces[braces] = self._node_pieces[ends]
        self._held = self._nodes(first_members(bodies)[mechanism.placement.held])
        steered = [
            mechanism.facets.number(s.facet) for stage in mechanism.structure.stages for s in stage.steer
        ]
        self.steered_nodes = (
            np.union1d(self._held, self._nodes(np.array(steered))) if steered else self._held[:0]
        )
        """The nodes that some stage's steering pulls, or holds against that."""

    def held_at_home(self, pose: Array) -> Array:
        """Return a pose with each piece moved so that its held facet lies at home, as nearly as it can."""
        motions = fitted_motions(
            pose.T[self._held], self._shell.home.T[self._held], self._node_pieces[self._held]
        )
        own = motions[self._node_pieces]
        return ((own[:, :3, :3] @ pose.T[..., None])[..., 0] + own[:, :3, 3]).T

    def steering(
        self, steers: tuple[Steer, ...], pose: Array, share: float, options: PaperOptions
    ) -> tuple[Array, Array]:
        """Return where to pull the steered nodes, and how hard, to go a part of the way to the aims."""
        places, pulls = self._shell.home.copy(), np.zeros(pose.shape[1])
        pulls[self._held] = options.firm * bool(steers)
        for steer in steers:
            nodes, center, normal = self.facet_frame(steer, pose)
            wanted = center if steer.position is None else self._shell.to_shell(np.array(steer.position))
            axis = (
                np.zeros(3)
                if steer.normal is None
                else np.cross(normal, normalized(np.array(steer.normal, float)))
            )
            angle = (
                0.0
                if steer.normal is None
                else np.arctan2(lengths(axis), normal @ normalized(np.array(steer.normal, float)))
            )
            turn = Rotation.from_rotvec(share * angle * normalized(axis))
            places[:, nodes] = (turn.apply(pose.T[nodes] - center) + center + share * (wanted - center)).T
            pulls[nodes] = steer.weight / len(nodes)
        return places[:, self.steered_nodes], np.sqrt(pulls[self.steered_nodes])

    def facet_frame(self, steer: Steer, pose: Array) -> tuple[Array, Array, Array]:
        """Return the nodes of a steered facet, its centre and its normal."""
        facet = self._mesh.mechanism.facets.number(steer.facet)
        nodes = self._nodes(np.array([facet]))
        turn = fitted_motions(self._shell.home.T[nodes], pose.T[nodes], 0 * nodes)[0, :3, :3]
        return nodes, pose.T[nodes].mean(axis=0), turn @ normalized(self._mesh.mechanism.facets.areas[facet])

    def miss(self, steer: Steer, pose: Array) -> float:
        """Return how far a steered facet is from its aim, in edge lengths or radians."""
        _, center, normal = self.facet_frame(steer, self.held_at_home(pose))
        misses = [
            0.0
            if steer.position is None
            else lengths(center - self._shell.to_shell(np.array(steer.position)))
        ]
        return float(
            max(
                *misses,
                0.0 if steer.normal is None else lengths(normal - normalized(np.array(steer.normal, float))),
            )
        )

    def _nodes(self, facets: Array) -> Array:
        """Return the nodes of the given facets that some triangles are pieces of."""
        origins = self._mesh.facet_origins
        return np.unique(
            self._shell.corner_nodes[
                np.isin(origins, origins[facets])[self._mesh.mechanism.facets.corner_facets]
            ]
        )
