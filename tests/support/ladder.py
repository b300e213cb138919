"""A short schedule for the ascent over q-routes."""

from vrpb.models.bounds.parameters import Phase

QUICK_PHASES = Phase(1, 0.5, 2), Phase(0.2, 0.1, 8)
