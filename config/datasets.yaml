# Two toy studies of the same genes are clustered together, and a third shows whether that holds.
preset: patterns
datasets:
  stress:
    counts: ../resources/datasets/stress.tsv
    samples: ../resources/datasets/stress_samples.tsv
  growth:
    counts: ../resources/datasets/growth.tsv
    samples: ../resources/datasets/growth_samples.tsv
  public:
    counts: ../resources/datasets/public.tsv
    samples: ../resources/datasets/public_samples.tsv
    held_out: true
