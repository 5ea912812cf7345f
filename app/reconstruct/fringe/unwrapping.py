"""Quality-guided unwrapping: every node takes its count of turns along the best path there is."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ...model.arrays import Bools, Floats

TURN = 2 * np.pi
_TORN_RAD = 2.0


def wrapped(phase_rad: Floats) -> Floats:
    return phase_rad - TURN * np.round(phase_rad / TURN)


def unwrapped(phases_rad: Floats, quality: Floats) -> Floats:
    """Phases are indexed [field, row, column]; `quality` is 0 to 1, and 0 leaves a node out.

    A flood that always goes on at the best node of its border traces the spanning tree of least
    cost, so this builds that tree at once. Each island keeps an unknown count of its own.
    """
    flat_rad, worth = phases_rad.reshape(len(phases_rad), -1), quality.ravel()
    index = np.arange(quality.size).reshape(quality.shape)
    first = np.concatenate([index[:-1].ravel(), index[:, :-1].ravel()])
    second = np.concatenate([index[1:].ravel(), index[:, 1:].ravel()])
    link = np.minimum(worth[first], worth[second])
    first, second, link = first[link > 0], second[link > 0], link[link > 0]
    cost = (0.1 + np.abs(wrapped(flat_rad[:, first] - flat_rad[:, second])).sum(axis=0)) / link

    # A root that is dearer to reach than any neighbour joins the islands into one tree.
    root, nodes = quality.size, np.flatnonzero(worth > 0)
    costs = np.concatenate([cost, np.full(len(nodes), 2 * cost.max(initial=1.0))])
    ends = np.concatenate([first, nodes]), np.concatenate([second, np.full(len(nodes), root)])
    tree = minimum_spanning_tree(coo_array((costs, ends), shape=(root + 1, root + 1)).tocsr())
    parent = breadth_first_order(tree, root, directed=False)[1][:-1]
    parent = np.where((parent < 0) | (parent == root), index.ravel(), parent)

    turns = np.round((flat_rad[:, parent] - flat_rad) / TURN)
    while (parent != parent[parent]).any():  # sums along every path, by doubling
        turns, parent = turns + turns[:, parent], parent[parent]
    return np.asarray(flat_rad + TURN * turns).reshape(phases_rad.shape)


def torn(phases_rad: Floats, valid: Bools) -> Bools:
    """The nodes on either side of a jump that unwrapping could not avoid."""
    found = np.zeros_like(valid)
    for before, after in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        jump = np.max([np.abs(each[after] - each[before]) for each in phases_rad], 0) > _TORN_RAD
        jump &= valid[before] & valid[after]
        found[before] |= jump
        found[after] |= jump
    return found
