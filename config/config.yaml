# Runs the toy data as it is. Paths are relative to this file; docs/config.md lists every setting.
counts: ../resources/counts.tsv
samples: ../resources/samples.tsv

transforms: [identity, clr, logclr]
k_min: 2
k_max: 25
selection: slope

enrichment:
  annotation: ../resources/annotation.tsv
  ontology: ../resources/ontology.obo

report:
  title: Toy plant tissues
