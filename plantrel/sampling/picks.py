"""Try just one of a sample's failures, where trying each would cost too much."""

import numpy as np

from plantrel.arrays import Bools, Ints


def one_of_each(flags: Bools, owners: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Pick for each sample a random owner of one of its ``[event, sample]`` flags.

    Also return how many there were to pick from, which is the weight that makes up for the others.
    """
    owned = np.zeros((owners.max(initial=0) + 1, flags.shape[1]), bool)
    for owner, row in zip(owners.tolist(), flags, strict=True):
        owned[owner] |= row
    counts = owned.cumsum(axis=0, dtype=np.int32)
    return (counts > rng.random(flags.shape[1]) * counts[-1]).argmax(axis=0), counts[-1]
