"""Running the notebooks: parameters, claims, results on disk, reports and sweeps."""
