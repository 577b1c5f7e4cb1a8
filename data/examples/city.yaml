# For `--params`: what every run of a study has in common. The files are synthetic, and the costs round figures.
trips: data/examples/trips.csv
network: data/examples/network
zones: data/examples/zones.geojson
cost_per_hour: 40
cost_per_km: 0.5
