# Do the clusters depend on the normalisation or the seed? 2 × 2 × 2 analyses of the toy data.
counts: ../resources/counts.tsv
samples: ../resources/samples.tsv
transforms: [clr, logclr]
k_max: 20

study:
  normalization: [tmm, deseq]
  seed: [1, 2]
