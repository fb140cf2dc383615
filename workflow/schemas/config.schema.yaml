# Every setting, with its default and its meaning. `make docs` writes docs/config.md from this file.
# Two marks are our own: `format: path` (resolved against the config file's folder) and `stage`
# (the first step that the setting affects; a study may vary any setting with a stage after `read`).
$schema: "https://json-schema.org/draft/2020-12/schema"
description: compoclust's settings
type: object
additionalProperties: false
properties:
  counts:
    description: >-
      The table: a file, a folder or a glob of per-sample files. Rows are the things clustered and
      columns are samples. May be left out if the sample sheet has a `file` column.
    type: [string, "null"]
    format: path
    default: null
    stage: read
  samples:
    description: >-
      The sample sheet: `sample`, `condition` and optionally `file`. It chooses the samples and
      their order in every table and plot.
    type: [string, "null"]
    format: path
    default: null
    stage: read
  input_type:
    description: >-
      `auto` is `counts`, unless [the numbers show otherwise](input.md#what-the-numbers-are).
      `abundances` are TPM, FPKM, CPM or intensities, in any unit.
      `proportions` are any non-negative parts: each row is scaled to sum to 1, with no
      normalisation, filter or pseudocount. `values` are real numbers such as logs, clustered as they are, or by `shape` or `whitened`.
    enum: [auto, counts, abundances, proportions, values]
    default: auto
    stage: read
  missing:
    description: >-
      What to do with an empty or NA cell. `impute` [fills it in](designs.md#my-table-has-gaps). `drop`
      leaves its row out, and in multi-omics also a sample that lacks the outcome or an omic.
    enum: [error, zero, drop, impute]
    default: error
    stage: read
  max_missing:
    description: With `impute`, the largest share of a row's cells that may be missing.
    type: number
    minimum: 0
    maximum: 0.9
    default: 0.3
    stage: read
  duplicates:
    description: What to do with rows that share an id. `sum` suits counts, and `mean` suits logs.
    enum: [error, sum, mean]
    default: error
    stage: read
  subset:
    description: A file of ids or gene names, one a line. Only these are clustered, after normalising on all rows.
    type: [string, "null"]
    format: path
    default: null
    stage: read
  size_factors:
    description: A table of `sample` and `size_factor`, used in place of `normalization`.
    type: [string, "null"]
    format: path
    default: null
    stage: read
  condition:
    description: The sample sheet's column, or columns, that make the condition. `null` [guesses them](input.md#conditions). `[]` takes only a column called `condition` or `group`, or a DESeqDataSet's design.
    type: [array, "null"]
    items: {type: string}
    default: null
    stage: read
  batch:
    description: >-
      The sample sheet's column, or columns, of batch or litter. Its effect is removed from
      the profiles, and allowed for in `changing`.
    type: [array, "null"]
    items: {type: string}
    minItems: 1
    uniqueItems: true
    default: null
    stage: read
  time:
    description: >-
      The sample sheet's column of time or dose, such as `6h` or `day 3`. It orders the samples by
      value and is part of the condition. The other condition columns become lines in the plots.
    type: [string, "null"]
    default: null
    stage: read
  subject:
    description: >-
      The sample sheet's column of the person, animal or culture that was measured more than once.
      Subjects may go through all the conditions, or each lie within a group; see [designs](designs.md).
      A subject's samples in one condition are technical replicates.
    type: [string, "null"]
    default: null
    stage: read
  covariates:
    description: The sample sheet's columns to adjust for, such as RIN or age. Numbers are continuous, and text is a factor.
    type: array
    items: {type: string}
    uniqueItems: true
    default: []
    stage: read
  sample_column:
    description: The sample sheet's column of sample names, if it is not found by itself.
    type: [string, "null"]
    default: null
    stage: read
  id_column:
    description: The table's column of ids, if it is not found by itself.
    type: [string, "null"]
    default: null
    stage: read
  annotation_columns:
    description: Further columns of the table that are not samples.
    type: array
    items: {type: string}
    default: []
    stage: read
  labels:
    description: A column of the table with known classes. The summary then gives ARI and Fowlkes–Mallows against them.
    type: [string, "null"]
    default: null
    stage: read
  transpose:
    description: Swap the table's rows and columns. `null` does not, but stops the run if the samples seem to be the rows.
    type: [boolean, "null"]
    default: null
    stage: read
  encoding:
    description: The encoding of every text file that has no byte-order mark, such as `cp1252` or `utf-16-le`. By default, UTF-8.
    type: [string, "null"]
    default: null
    stage: read
  decimal:
    description: The decimal mark, for a table whose numbers (such as 1,234) leave it in doubt.
    enum: [null, ".", ","]
    default: null
    stage: read
  sheet:
    description: The worksheet of a workbook. By default, the first that holds a table.
    type: [string, "null"]
    default: null
    stage: read
  layer:
    description: The layer of an h5ad file, the assay of an R object, the table in an R workspace or list, or the distance in a mothur file.
    type: [string, "null"]
    default: null
    stage: read
  strand:
    description: Which column of STAR's or GDC's files to read.
    enum: [auto, unstranded, forward, reverse]
    default: auto
    stage: read
  tx2gene:
    description: A table of transcript and gene, to sum Salmon or kallisto counts by gene.
    type: [string, "null"]
    format: path
    default: null
    stage: read
  length_scaled:
    description: >-
      Correct the counts of Salmon, kallisto, RSEM or tximport for changes in transcript length, as
      tximport's `lengthScaledTPM` does. Set `false` for 3′ libraries. It has no effect on other input.
    type: boolean
    default: true
    stage: read

  normalization:
    description: >-
      How size factors are estimated. `values` take only `median` or `none`; their default is `median` under
      `patterns` and `modules`, and `none` under `paper`.
    enum: [tmm, deseq, upper_quartile, total, median, none]
    default: tmm
    stage: normalize
  preset:
    description: >-
      The question asked. `patterns` has `changing: 0.05`, `min_fold: 2`, `replicates: average`,
      `transforms: [shape]` and `selection: gain`; see
      [which to choose](methods.md#paper-and-patterns). `modules` finds [rows that move together](modules.md) across all
      samples, with `transforms: [whitened]`, `k_max: 60`, `selection: merge` and
      `condition: []`. Also `--preset`.
    enum: [paper, patterns, modules]
    default: paper
    stage: normalize
  min_mean:
    description: >-
      Keep rows whose normalised mean is above this. `null` keeps all. For `abundances`, the default
      is a millionth of a sample's total, such as 1 TPM.
    type: [number, "null"]
    minimum: 0
    default: 50
    stage: profiles
  changing:
    description: Keep rows that differ between conditions at this false discovery rate. It needs replicates.
    type: [number, "null"]
    exclusiveMinimum: 0
    maximum: 1
    default: null
    stage: profiles
  test:
    description: >-
      What `changing` and `min_fold` look for: `any` difference between conditions, the `interaction` of
      the columns that make the condition, or the effect of one such column, which may be the time.
      With `reference`, the default is the reference's column.
    type: string
    default: any
    stage: profiles
  sample_weights:
    description: Wherever `changing` is set, let a noisy or shallow sample count for less in the test and the condition means. For `modules`, in the correlations.
    type: boolean
    default: true
    stage: profiles
  reference:
    description: >-
      A group, a time or a condition. Profiles are then log2 ratios to that group at the same time, or to
      that time in the same group. `transforms` may then be `identity` or `shape`.
    type: [string, "null"]
    default: null
    stage: profiles
  min_fold:
    description: >-
      Keep rows whose largest condition mean is more than this many times the smallest, or whose effect
      under another `test` is as large. `values` are taken to be log2.
    type: [number, "null"]
    minimum: 1
    default: null
    stage: profiles
  pseudocount:
    description: >-
      Added to every normalised count before each row is scaled to sum to 1. For `abundances`, the
      default [follows their scale](input.md#what-the-numbers-are).
    type: number
    minimum: 0
    default: 1
    stage: profiles
  replicates:
    description: Keep the samples apart, or average those of each condition.
    enum: [keep, average]
    default: keep
    stage: profiles

  transforms:
    description: One analysis is run for each.
    type: array
    items:
      enum: [identity, clr, logclr, alr, ilr, alpha, arcsine, logit, sqrt, chi2,
             box_cox, box_cox_ratio, folded_power, range_power, isometric_alpha, shape, whitened]
    minItems: 1
    uniqueItems: true
    default: [identity, clr, logclr]
    stage: transform
  alpha:
    description: The values of α to try for the transform `alpha`. `null` is −1 to 1 by 0.1, or 0.1 to 1 if there are zeros.
    type: [array, "null"]
    items: {type: number, minimum: -1, maximum: 1}
    minItems: 1
    maxItems: 201
    uniqueItems: true
    default: null
    stage: transform
  exponent:
    description: The exponent of `logclr`.
    type: number
    exclusiveMinimum: 0
    maximum: 10
    default: 2
    stage: transform
  power:
    description: The λ of the five power transforms.
    type: number
    minimum: -3
    maximum: 3
    default: 0.5
    stage: transform
  model:
    description: K-means, spherical k-means, or a Gaussian or Poisson mixture.
    enum: [kmeans, spherical, gaussian, poisson]
    default: kmeans
    stage: transform

  k_min:
    description: The smallest number of clusters tried.
    type: integer
    minimum: 1
    maximum: 1000
    default: 2
    stage: cluster
  k_max:
    description: The largest number of clusters tried. For `modules`, the number that are then merged.
    type: integer
    minimum: 1
    maximum: 1000
    default: 40
    stage: cluster
  seed:
    description: The same seed gives the same clusters.
    type: integer
    minimum: 0
    default: 1
    stage: cluster
  effort:
    description: How hard k-means searches. Time grows with it, and the SSE falls.
    type: number
    minimum: 0.01
    maximum: 100
    default: 1
    stage: cluster
  trim:
    description: The share of rows that k-means sets aside as outliers.
    type: number
    minimum: 0
    maximum: 0.5
    default: 0
    stage: cluster
  covariances:
    description: The covariance models that a Gaussian mixture tries.
    type: array
    items:
      enum: [EII, VII, EEI, VEI, EVI, VVI, EEE, VEE, EVE, VVE, EEV, VEV, EVV, VVV]
    minItems: 1
    uniqueItems: true
    default: [EII, VII, EEI, VEI, EVI, VVI, EEE, VEE, EVE, VVE, EEV, VEV, EVV, VVV]
    stage: cluster

  selection:
    description: How K is chosen, or K itself. Changing it does not cluster again.
    anyOf:
      - enum: [slope, ddse, djump, bic, icl, gap, gain, merge,
               BRI, DBI, DRI, LDRI, LSSI, MRI, RTI, SSI, XBI, BHI, CHI, DI,
               GDI11, GDI12, GDI13, GDI21, GDI22, GDI23, GDI31, GDI32, GDI33,
               GDI41, GDI42, GDI43, GDI51, GDI52, GDI53, KWI, PBMI, PBI, RLI, SI, TWBI]
      - {type: integer, minimum: 1}
    default: slope
    stage: select
  min_gain:
    description: The share of the reproducible variation that one more cluster must explain, for the supported K and `selection` by `gain`.
    type: number
    minimum: 0
    maximum: 1
    default: 0.005
    stage: select
  stability:
    description: The number of refits on resampled rows behind each cluster's stability, such as 20. It is no evidence of signal, and 0 skips it.
    type: integer
    minimum: 0
    maximum: 1000
    default: 0
    stage: assign
  traits:
    description: >-
      The sample sheet's columns to [relate the clusters to](modules.md#traits). Their values go into the results.
      `null` is the conditions' columns, `all` is every column of numbers or groups that the design does not adjust for, and `[]` is none.
    type: [array, "null"]
    items: {type: string}
    uniqueItems: true
    default: null
    stage: assign

  datasets:
    description: >-
      In place of `counts` and `samples`: `NAME: {counts: FILE, samples: FILE}` for each of
      [several data sets](datasets.md). Each may also have `id_map`, `held_out`, and any setting up to `replicates`.
    type: object
    additionalProperties: {type: [object, "null"]}
    default: {}
    stage: profiles

  study:
    description: "`KEY: [values]`. Every combination is one analysis."
    type: object
    default: {}
  defaults:
    description: >-
      Written into `config.resolved.yaml`: the settings that you did not state, and whose defaults follow
      from others. While one still has the value listed here, it changes with `--preset`.
    type: object
    default: {}

  enrichment:
    type: object
    additionalProperties: false
    properties:
      annotation:
        description: Genes and their terms, as GAF, GMT, a pipeline's output or a plain table. Setting it turns enrichment on.
        type: [string, "null"]
        format: path
        default: null
      term_column:
        description: The column of terms in a table with several that could be. With no header, write `column 3`.
        type: [string, "null"]
        default: null
      ontology:
        description: The OBO file. Without it, terms are plain gene sets and the algorithm is `classic`.
        type: [string, "null"]
        format: path
        default: null
      orgdb:
        description: A Bioconductor package such as `org.Hs.eg.db`, in place of `annotation`. The graph then comes from GO.db.
        type: [string, "null"]
        default: null
      keytype:
        description: What the table's ids are, in the OrgDb's words. `ENSEMBL` gives way, with a note, to a keytype that fits far better.
        type: string
        default: ENSEMBL
      algorithm:
        description: topGO's algorithm for `p_value`.
        enum: [classic, elim, weight01]
        default: weight01
      min_size:
        description: Terms with fewer genes in the universe are not tested.
        type: integer
        minimum: 1
        default: 5
      relations:
        description: The relations along which a gene is passed up to broader terms.
        type: array
        items:
          enum: [is_a, part_of, regulates, positively_regulates, negatively_regulates]
        uniqueItems: true
        default: [is_a, part_of]
      evidence:
        description: Keep only annotations with these evidence codes. `null` keeps all.
        type: [array, "null"]
        items: {type: string}
        minItems: 1
        default: null
      exclude_evidence:
        description: Drop annotations with these evidence codes, such as `[IEA]`.
        type: array
        items: {type: string}
        default: []
      taxon:
        description: The NCBI taxon to take from a gene2go or gene_info file of several species.
        type: [integer, "null"]
        default: null
      id_map:
        description: Joins the table's ids to the annotation's. A table of two columns, a GTF or GFF, or NCBI's gene_info.
        type: [string, "null"]
        format: path
        default: null

  forestogram:
    type: object
    additionalProperties: false
    properties:
      enabled:
        description: Also cluster the rows and columns of each analysis together.
        type: boolean
        default: false
      linkage:
        description: The distance between groups.
        enum: [single, complete, average, ward, centroid, median]
        default: ward
      criterion:
        description: What the automatic cut minimises. `foric` is the thesis's, which cuts far too finely.
        enum: [corrected, foric]
        default: corrected
      height:
        description: Cut at this height.
        type: [number, "null"]
        minimum: 0
        default: null
      blocks:
        description: Cut where there are at most this many blocks.
        type: [integer, "null"]
        minimum: 1
        default: null
      row_groups:
        description: Cut the rows into this many groups.
        type: [integer, "null"]
        minimum: 1
        default: null
      column_groups:
        description: Cut the columns into this many groups.
        type: [integer, "null"]
        minimum: 1
        default: null

  report:
    type: object
    additionalProperties: false
    properties:
      title:
        description: The report's heading.
        type: [string, "null"]
        default: null
      rows:
        description: What the rows are called, in the plural. By default `genes` for counts, and otherwise `rows`.
        type: [string, "null"]
        default: null
      coordinates:
        description: A table of id, longitude and latitude. The report then has a map.
        type: [string, "null"]
        format: path
        default: null
      highlight:
        description: Genes to name on the heatmap and to draw in their clusters' panels, by id or name.
        type: array
        items: {type: string}
        default: []

  transit:
    type: object
    additionalProperties: false
    properties:
      taps:
        description: The log, one tap a row. Setting it turns the transit workflow on.
        type: [string, "null"]
        format: path
        default: null
      card:
        description: The column of card ids. Like the five below, it is found by its usual names if unset.
        type: [string, "null"]
        default: null
      time:
        description: The column of date and time, or of the time alone.
        type: [string, "null"]
        default: null
      date:
        description: The column of dates, if they are apart from the times.
        type: [string, "null"]
        default: null
      stop:
        description: The column of stops.
        type: [string, "null"]
        default: null
      longitude:
        description: The column of longitudes.
        type: [string, "null"]
        default: null
      latitude:
        description: The column of latitudes.
        type: [string, "null"]
        default: null
      one_card:
        description: The log is one card's, and has no column of cards. This is assumed if no column looks like ids and one rider could have made the taps.
        type: boolean
        default: false
      rounded_cards:
        description: What to do with taps whose card ids look rounded by a spreadsheet, such as `1.80006E+14`.
        enum: [error, drop, keep]
        default: error
      keep:
        description: "`COLUMN: [values]`. Only taps with these values count. Exits and top-ups are left out by themselves, unless this names their column."
        type: object
        additionalProperties: {type: array, items: {type: [string, integer]}}
        default: {}
      date_order:
        description: How to read 01/02/2024 or 24-01-15, if the log's other dates do not settle it.
        enum: [auto, dmy, mdy, ymd]
        default: auto
      time_zone:
        description: The network's, such as `America/Toronto`. Times in UTC need it. Times with no zone are taken as local.
        type: [string, "null"]
        default: null
      day_start:
        description: The hour at which a service day starts. Earlier taps belong to the day before.
        type: integer
        minimum: 0
        maximum: 23
        default: 3
      linkage:
        description: The distance between groups.
        enum: [single, complete, average, ward, centroid, median]
        default: ward
      clusters:
        description: The number of clusters of card-days. `null` cuts at the widest gap in the tree, from 2 to 12.
        type: [integer, "null"]
        minimum: 1
        maximum: 100
        default: null
      row_groups:
        description: Groups of card-days in the spatial-temporal forestogram. `null` leaves it to the criterion.
        type: [integer, "null"]
        minimum: 1
        maximum: 100
        default: 8
      column_groups:
        description: Groups of hours in it.
        type: [integer, "null"]
        minimum: 1
        default: 4

  multiomics:
    type: object
    additionalProperties: false
    properties:
      tables:
        description: "`NAME: file` for each omic, with the samples as columns or as rows. Setting it turns the multi-omics workflow on."
        type: object
        additionalProperties: {type: string}
        propertyNames: {type: string}
        format: path
        default: {}
      samples:
        description: A sheet of sample, subject and outcome.
        type: [string, "null"]
        format: path
        default: null
      subject:
        description: Its column of subjects, if its heading does not say so. Naming the column of samples makes each its own subject.
        type: [string, "null"]
        default: null
      outcome:
        description: Its column to predict, of numbers or of two classes. May be left out if only one column could be.
        type: [string, "null"]
        default: null
      positive_class:
        description: Of two classes, the one whose probability is predicted. Setting it also makes classes of two numbers, such as 0 and 1.
        type: [string, boolean, "null"]
        default: null
      outcome_features:
        description: What to do with a feature that has the outcome's name or its values. `auto` drops one that has both, and stops at any other.
        enum: [auto, drop, keep]
        default: auto
      folds:
        description: Hold the subjects out in this many groups. If unset, they are held out one at a time.
        type: [integer, "null"]
        minimum: 3
        default: null
      l1_ratios:
        description: The elastic net's mixings to tune over. 1 is the lasso.
        type: array
        items: {type: number, minimum: 0.01, maximum: 1}
        minItems: 1
        default: [0.5]
      baselines:
        description: Other models to fit to each omic on the same folds.
        type: array
        items:
          enum: [random_forest, gradient_boosting, svr, gaussian_process]
        uniqueItems: true
        default: []
$defs:
  dataset:
    properties:
      id_map:
        description: Joins this data set's ids to the first's. Two columns, or a table of orthogroups.
        type: [string, "null"]
        format: path
        default: null
      held_out:
        description: It takes no part in the clustering, and only shows whether the clusters hold in it.
        type: boolean
        default: false
