"""Crossovers for the order encoding. A visit's workers and waits always travel with it."""

from typing import cast

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from wsrp_framework import Context, Genes
from wsrp_plugins.genetic.crossover.textbook import Children
from wsrp_plugins.genetic.encoding.order import OrderEncoding


def time_cut(first: Genes, second: Genes, context: Context, rng: Generator) -> Children:
    """A child keeps one parent's visits up to a cut, and takes the rest, in order, from the other."""
    encoding = cast(OrderEncoding, context.encoding)
    cuts = rng.integers(len(encoding.day.visits) + 1, size=(len(first), 1))

    def child(ours: Genes, theirs: Genes) -> Genes:
        positions = _positions(encoding, ours)
        taken = positions >= cuts
        return _mixed(encoding, ours, theirs, taken, np.where(taken, cuts + _positions(encoding, theirs), positions))

    return child(first, second), child(second, first)


def route_copy(first: Genes, second: Genes, context: Context, rng: Generator, *, share: float = 0.3) -> Children:
    """A child takes over the other parent's routes for a random share of the workers."""
    encoding = cast(OrderEncoding, context.encoding)
    day, ranking = encoding.day, encoding.ranking
    copied = rng.random((len(first), len(day.workers))) < share

    def child(ours: Genes, theirs: Genes) -> Genes:
        ranks = np.minimum(encoding.parts(theirs)[1][:, day.visits["first_slot"]], ranking.workers.shape[1] - 1)
        workers = ranking.workers[np.arange(len(day.visits)), ranks]
        taken = np.take_along_axis(copied, workers, axis=1)
        keys = np.where(taken, _positions(encoding, theirs), _positions(encoding, ours))
        return _mixed(encoding, ours, theirs, taken, keys)

    return child(first, second), child(second, first)


def _positions(encoding: OrderEncoding, genes: Genes) -> NDArray[np.intp]:
    return np.argsort(encoding.parts(genes)[0], axis=1, kind="stable")


def _mixed(
    encoding: OrderEncoding, ours: Genes, theirs: Genes, taken: NDArray[np.bool_], keys: NDArray[np.intp]
) -> Genes:
    child = ours.copy()
    order, *parts = encoding.parts(child)
    order[:] = np.argsort(keys, axis=1, kind="stable")
    owners = encoding.day.slot_visit, encoding.decoder.wait_visits
    for part, other, visits in zip(parts, encoding.parts(theirs)[1:], owners, strict=True):
        np.copyto(part, other, where=taken[:, visits])
    return child
