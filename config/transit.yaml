# compoclust transit --config config/transit.yaml --out run
transit:
  taps: ../resources/transit/taps.tsv
  day_start: 3
