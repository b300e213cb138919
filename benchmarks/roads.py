"""Instances with road distances: shortest paths on a grid with one-way streets and gaps."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

import vrpb

SIDE, BLOCK, JITTER = 50, 100, 30  # crossings along a side, their distance, and its variation
MAIN_ROADS, MAIN_ROAD_LENGTH = 7, 0.6  # every seventh goes both ways, has no gap and counts less
STRETCH = 10  # blocks for which a street keeps its direction
WAYS = {0: 0.4, 1: 0.3, -1: 0.3}  # both ways, forward and backward, with their shares
GAP_SHARE, PICKUP_SHARE, SPARE_ROOM = 0.15, 0.3, 1.08


def _streets(rng: np.random.Generator) -> csr_array:
    grid = np.arange(SIDE**2).reshape(SIDE, SIDE)
    places = BLOCK * np.column_stack(np.divmod(grid.ravel(), SIDE))
    places = places + rng.uniform(-JITTER, JITTER, places.shape)
    streets = np.vstack([grid, grid.T])
    tails, heads = streets[:, :-1], streets[:, 1:]
    main = (np.arange(2 * SIDE) % SIDE % MAIN_ROADS == 0)[:, None]
    drawn = rng.choice([*WAYS], (2 * SIDE, SIDE // STRETCH), p=[*WAYS.values()])
    ways = np.where(main, 0, drawn.repeat(STRETCH, axis=1)[:, :-1])
    present = main | (rng.random(tails.shape) >= GAP_SHARE)
    lengths = np.linalg.norm(places[tails] - places[heads], axis=2)
    lengths *= np.where(main, MAIN_ROAD_LENGTH, 1)
    forward, backward = (
        csr_array((lengths[kept], (tails[kept], heads[kept])), shape=(SIDE**2, SIDE**2))
        for kept in (present & (ways >= 0), present & (ways <= 0))
    )
    return csr_array(forward + backward.T)


def on_roads(customers: int, route_size: int, seed: int) -> vrpb.Instance:
    """`route_size` counts the stops of both kinds."""
    rng = np.random.default_rng(seed)
    streets = _streets(rng)
    parts = connected_components(streets, connection="strong")[1]
    connected = np.flatnonzero(parts == np.bincount(parts).argmax())
    places = rng.choice(connected, customers + 1, replace=False)
    matrix = np.rint(dijkstra(streets, indices=places)[:, places])
    demands = np.append(0, rng.integers(1, 20, customers))
    is_pickup = np.append(False, rng.random(customers) < PICKUP_SHARE)
    capacity = int(SPARE_ROOM * demands[~is_pickup].sum() * route_size / customers)
    return vrpb.Instance.from_matrix(matrix, demands, is_pickup, capacity=capacity)
