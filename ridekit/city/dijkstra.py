from ridekit.city.costs import LOWER_HALF, NEVER, SHIFT, Adjacency  # noqa: F401
