# The RNA-seq analysis of Godichon-Baggioni et al. (2019). It runs the toy data unless you name yours:
#   compoclust run counts.tsv --samples samples.tsv --config config/rnaseq.yaml --out run
counts: ../resources/counts.tsv
samples: ../resources/samples.tsv
normalization: tmm
min_mean: 50
pseudocount: 1
transforms: [identity, clr, logclr]
k_min: 2
k_max: 40
selection: ddse  # the paper's estimator; the default, slope, is steadier

# Add `annotation` and `ontology` to turn this on. These are topGO's relations.
enrichment:
  algorithm: weight01
  relations: [is_a, part_of, regulates, positively_regulates, negatively_regulates]
