# Rscript limma.R MODEL FOLDER: for each table in FOLDER, print which genes limma finds at FDR 0.05.
arguments <- commandArgs(TRUE)
model <- arguments[1]
for (path in sort(Sys.glob(file.path(arguments[2], "*.logs")))) {
  logs <- as.matrix(read.delim(path, row.names = 1))
  sheet <- read.delim(sub("logs$", "sheet", path))
  sheet$condition <- factor(paste(sheet$group, sheet$day))
  terms <- switch(model, covariate = ~ condition + RIN, paired = ~ condition + donor, ~ condition)
  design <- model.matrix(terms, sheet)
  weights <- limma::arrayWeights(logs, design)
  if (model == "nested") {
    # A few hundred genes settle the one correlation that all share.
    within <- limma::duplicateCorrelation(logs[1:300, ], design, block = sheet$donor, weights = weights)
    fit <- limma::lmFit(logs, design, weights = weights, block = sheet$donor, correlation = within$consensus)
  } else {
    fit <- limma::lmFit(logs, design, weights = weights)
  }
  tested <- grep("^condition", colnames(design))
  found <- limma::topTable(limma::eBayes(fit, trend = TRUE), coef = tested, number = Inf, sort.by = "none")
  cat(found$adj.P.Val <= 0.05, "\n")
}
