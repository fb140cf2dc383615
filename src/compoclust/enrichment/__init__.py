"""Gene-set enrichment: `genesets` joins the files with our rows, `table` tests the clusters."""
