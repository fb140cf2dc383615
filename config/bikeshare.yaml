# Stations × hours, as in the paper's Vélib' analysis. It runs toy boardings unless you name a table:
#   compoclust run counts.tsv --samples hours.tsv --config config/bikeshare.yaml --out run
# A sample sheet that gives each column its hour of the day as the condition sums the days in plots.
counts: ../resources/transit/stop_counts.tsv
normalization: none
min_mean: null
k_max: 20

report:
  rows: stations
  # coordinates: stations.tsv  # id, longitude and latitude, for a map
