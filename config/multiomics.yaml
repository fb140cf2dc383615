# compoclust multiomics --config config/multiomics.yaml --out run
multiomics:
  tables:
    proteins: ../resources/multiomics/proteins.tsv
    metabolites: ../resources/multiomics/metabolites.tsv
    microbes: ../resources/multiomics/microbes.tsv
  samples: ../resources/multiomics/samples.tsv
  outcome: weeks
