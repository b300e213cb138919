"""What routes earn: a prize for each visit, and a price for entering each of some sets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from vrpb.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Sets:
    """Each lies within one leg, and at least `needs` paths enter it."""

    nodes: int  # the instance's, with the depot
    members: list[Ints]
    needs: Floats

    @cached_property
    def by_set(self) -> csr_array:
        """[set, node]: 1 for a member."""
        places = np.concatenate([np.zeros(0, np.int64), *self.members])
        table = np.ones(len(places)), places, np.cumsum([0, *map(len, self.members)])
        return csr_array(table, shape=(len(self.members), self.nodes))

    @cached_property
    def by_node(self) -> csr_array:
        return csr_array(self.by_set.T)

    @cached_property
    def shares(self) -> Floats:
        """By set: the entries that it needs, for each member."""
        return self.needs / np.diff(self.by_set.indptr)


@dataclass(frozen=True)
class Earnings:
    """The members of a set pay for its price out of their worth, and a plan earns all worth."""

    worth: Floats  # by node; 0 for the depot
    sets: Sets
    prices: Floats  # by set; none is negative

    @cached_property
    def prizes(self) -> Floats:
        prizes: Floats = self.worth - self.sets.by_node @ (self.sets.shares * self.prices)
        return prizes

    @cached_property
    def by_head(self) -> Floats:
        """What an arc earns, but for a surcharge for each set that holds its tail too."""
        earned: Floats = self.prizes + self.sets.by_node @ self.prices
        return earned

    def surcharges(self, nodes: Ints) -> csr_array:
        """[tail, head], among these nodes."""
        inside = self.sets.by_node[nodes]
        return csr_array(csr_array(inside * self.prices) @ inside.T)
