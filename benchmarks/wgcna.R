# Rscript wgcna.R FILE GENES SAMPLES THREADS: modules of a table of logs, as doubles, gene by gene.
# Prints the seconds, without loading or reading, and then each gene's module (0 for none).
arguments <- commandArgs(TRUE)
size <- as.integer(arguments[2:4])
logs <- matrix(readBin(arguments[1], "double", size[1] * size[2]), size[2])
suppressMessages(library(WGCNA))
# The usual power for a signed network of this many samples.
power <- c(18, 16, 14, 12)[findInterval(size[2], c(0, 20, 30, 41))]
start <- proc.time()[["elapsed"]]
invisible(capture.output(found <- blockwiseModules(
  logs, power = power, networkType = "signed", numericLabels = TRUE, nThreads = size[3]
)))
cat(proc.time()[["elapsed"]] - start, found$colors, "\n")
