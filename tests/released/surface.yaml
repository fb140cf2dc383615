attributes:
  SweepKMeans: [cluster_centers_, effort, fit, fit_predict, inertia_, k_max, k_min, ks_, labels_, n_clusters, n_clusters_, n_features_in_, predict, predict_proba, random_state, sse_, threads]
  bicluster: [block_means, column_labels, column_leaves, column_tree, criterion, cut_height, heights, merges_rows, row_labels, row_leaves, row_tree]
  cluster: [anndata, centers, changes, clusters, datasets, enrichment, evidence, gain, notes, path, plot, samples, scores, selection, signal_p_value, traits, verdict]
  ddse: [k, kappa]
  djump: [k, kappa]
  gaussian_mixture: [bic, covariances, icl, labels, log_likelihood, means, n_parameters, probabilities, weights]
  kmeans_sweep: [kernel, ks, labels, sse]
  load: [analyses, path, provenance, summary]
  load[]: [anndata, centers, changes, clusters, datasets, enrichment, evidence, gain, notes, path, plot, samples, scores, selection, signal_p_value, traits, verdict]
columns:
  datasets/agreement.tsv: [analysis, shape]
  datasets/analyses/shape/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, 'stress:step01', 'stress:step02', 'stress:step03', 'stress:step04', 'growth:step01', 'growth:step02', 'growth:step03', 'growth:step04', 'growth:step05', 'growth:step06', 'growth:step07', 'growth:step08', 'growth:step09', 'growth:step10']
  datasets/analyses/shape/changes.tsv: [id, p_value, q_value, fold]
  datasets/analyses/shape/clusters.tsv: [id, cluster, probability, status, support, membership, reproducibility]
  datasets/analyses/shape/datasets.tsv: [cluster, dataset, fold, coherence, q_value, rows]
  datasets/analyses/shape/evidence.tsv: [cluster, reproducibility]
  datasets/analyses/shape/gain.tsv: [k, explained]
  datasets/analyses/shape/handoff/gene_clusters.tsv: [gene, cluster]
  datasets/analyses/shape/samples.tsv: [sample, condition, library_size, size_factor, weight]
  datasets/analyses/shape/scores.tsv: [sample, N]
  datasets/analyses/shape/selection.tsv: [k, sse, criterion, selected]
  datasets/analyses/shape/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  datasets/consistency.tsv: [id, analyses, consistency]
  datasets/results.xlsx/centers: [analysis, cluster, size, squared_error, profile_error, stability, mean_probability, 'stress:step01', 'stress:step02', 'stress:step03', 'stress:step04', 'growth:step01', 'growth:step02', 'growth:step03', 'growth:step04', 'growth:step05', 'growth:step06', 'growth:step07', 'growth:step08', 'growth:step09', 'growth:step10']
  datasets/results.xlsx/clusters: [id, shape cluster, shape probability, shape status, shape support, shape membership, shape reproducibility]
  datasets/results.xlsx/datasets: [analysis, cluster, dataset, fold, coherence, q_value, rows]
  datasets/results.xlsx/evidence: [analysis, cluster, reproducibility]
  datasets/results.xlsx/notes: [note]
  datasets/results.xlsx/samples: [analysis, sample, condition, library_size, size_factor, weight]
  datasets/results.xlsx/scores: [analysis, sample, N]
  datasets/results.xlsx/selection: [analysis, k, sse, criterion, selected]
  datasets/results.xlsx/summary: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  datasets/results.xlsx/traits: [analysis, cluster, trait, effect, p_value, q_value, highest]
  datasets/summary.tsv: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  models/agreement.tsv: [analysis, sqrt__model-gaussian, sqrt__model-poisson, sqrt__model-spherical]
  models/analyses/sqrt__model-gaussian/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  models/analyses/sqrt__model-gaussian/clusters.tsv: [id, cluster, probability, status, support, membership, reproducibility]
  models/analyses/sqrt__model-gaussian/evidence.tsv: [cluster, reproducibility]
  models/analyses/sqrt__model-gaussian/fits.tsv: [k, sse, covariance, failed, log_likelihood, n_parameters, bic, icl, dropped]
  models/analyses/sqrt__model-gaussian/gain.tsv: [k, explained]
  models/analyses/sqrt__model-gaussian/handoff/gene_clusters.tsv: [gene, cluster]
  models/analyses/sqrt__model-gaussian/samples.tsv: [sample, condition, library_size, size_factor, weight]
  models/analyses/sqrt__model-gaussian/scores.tsv: [sample, N]
  models/analyses/sqrt__model-gaussian/selection.tsv: [k, sse, criterion, selected, covariance, failed, log_likelihood, n_parameters, bic, icl]
  models/analyses/sqrt__model-gaussian/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  models/analyses/sqrt__model-poisson/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  models/analyses/sqrt__model-poisson/clusters.tsv: [id, cluster, probability, status, support, membership, reproducibility]
  models/analyses/sqrt__model-poisson/evidence.tsv: [cluster, reproducibility]
  models/analyses/sqrt__model-poisson/gain.tsv: [k, explained]
  models/analyses/sqrt__model-poisson/handoff/gene_clusters.tsv: [gene, cluster]
  models/analyses/sqrt__model-poisson/samples.tsv: [sample, condition, library_size, size_factor, weight]
  models/analyses/sqrt__model-poisson/scores.tsv: [sample, N]
  models/analyses/sqrt__model-poisson/selection.tsv: [k, sse, criterion, selected, log_likelihood, n_parameters, bic, icl]
  models/analyses/sqrt__model-poisson/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  models/analyses/sqrt__model-spherical/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  models/analyses/sqrt__model-spherical/clusters.tsv: [id, cluster, probability, status, support, membership, reproducibility]
  models/analyses/sqrt__model-spherical/evidence.tsv: [cluster, reproducibility]
  models/analyses/sqrt__model-spherical/gain.tsv: [k, explained]
  models/analyses/sqrt__model-spherical/handoff/gene_clusters.tsv: [gene, cluster]
  models/analyses/sqrt__model-spherical/samples.tsv: [sample, condition, library_size, size_factor, weight]
  models/analyses/sqrt__model-spherical/scores.tsv: [sample, N]
  models/analyses/sqrt__model-spherical/selection.tsv: [k, sse, criterion, selected]
  models/analyses/sqrt__model-spherical/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  models/consistency.tsv: [id, analyses, consistency]
  models/results.xlsx/centers: [analysis, cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  models/results.xlsx/clusters: [id, sqrt__model-gaussian cluster, sqrt__model-gaussian probability, sqrt__model-gaussian status, sqrt__model-gaussian support, sqrt__model-gaussian membership, sqrt__model-gaussian reproducibility, sqrt__model-poisson cluster, sqrt__model-poisson probability, sqrt__model-poisson status, sqrt__model-poisson support, sqrt__model-poisson membership, sqrt__model-poisson reproducibility, sqrt__model-spherical cluster, sqrt__model-spherical probability, sqrt__model-spherical status, sqrt__model-spherical support, sqrt__model-spherical membership, sqrt__model-spherical reproducibility, consistency]
  models/results.xlsx/evidence: [analysis, cluster, reproducibility]
  models/results.xlsx/notes: [note]
  models/results.xlsx/samples: [analysis, sample, condition, library_size, size_factor, weight]
  models/results.xlsx/scores: [analysis, sample, N]
  models/results.xlsx/selection: [analysis, k, sse, criterion, selected, covariance, failed, log_likelihood, n_parameters, bic, icl]
  models/results.xlsx/summary: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, covariance, log_likelihood, bic, icl, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  models/results.xlsx/traits: [analysis, cluster, trait, effect, p_value, q_value, highest]
  models/summary.tsv: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, covariance, log_likelihood, bic, icl, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  multiomics/multiomics/ablation.tsv: [removed_first, removed, spearman, p_value, rmse, spearman_low, spearman_high]
  multiomics/multiomics/features.tsv: [omic, feature, coefficient, share_of_folds]
  multiomics/multiomics/network.tsv: [omic_1, feature_1, omic_2, feature_2, rho, p_value, p_bonferroni, in_tree, partial_within, partial_between]
  multiomics/multiomics/outliers.tsv: [sample, omic, far_values, in_net, farthest_feature]
  multiomics/multiomics/performance.tsv: [omic, model, spearman, p_value, rmse, spearman_low, spearman_high]
  multiomics/multiomics/predictions.tsv: [omic, model, sample, subject, outcome, prediction, fold]
  multiomics/multiomics/rgcca.tsv: [omic_1, omic_2, correlation, by_chance]
  named/agreement.tsv: [analysis, alpha]
  named/analyses/alpha/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  named/analyses/alpha/clusters.tsv: [id, cluster, probability, status, name, support, membership, reproducibility]
  named/analyses/alpha/evidence.tsv: [cluster, reproducibility]
  named/analyses/alpha/forestogram/block_means.tsv: [row_group, column_group, rows, columns, mean]
  named/analyses/alpha/forestogram/column_groups.tsv: [column, group, leaf, overview_group]
  named/analyses/alpha/forestogram/merges.tsv: [step, direction, first, second, height, row_groups, column_groups, criterion]
  named/analyses/alpha/forestogram/row_groups.tsv: [id, group, leaf, overview_group]
  named/analyses/alpha/gain.tsv: [k, explained]
  named/analyses/alpha/handoff/gene_clusters.tsv: [gene, cluster]
  named/analyses/alpha/samples.tsv: [sample, condition, library_size, size_factor, weight]
  named/analyses/alpha/scores.tsv: [sample, N]
  named/analyses/alpha/selection.tsv: [k, sse, criterion, selected, alpha, eligible, BRI, DBI, DRI, LDRI, LSSI, MRI, RTI, SSI, XBI, BHI, CHI, DI, GDI11, GDI12, GDI13, GDI21, GDI22, GDI23, GDI31, GDI32, GDI33, GDI41, GDI42, GDI43, GDI51, GDI52, GDI53, KWI, PBMI, PBI, RLI, SI, TWBI]
  named/analyses/alpha/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  named/consistency.tsv: [id, analyses, consistency]
  named/results.xlsx/centers: [analysis, cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  named/results.xlsx/clusters: [id, name, alpha cluster, alpha probability, alpha status, alpha support, alpha membership, alpha reproducibility]
  named/results.xlsx/evidence: [analysis, cluster, reproducibility]
  named/results.xlsx/notes: [note]
  named/results.xlsx/samples: [analysis, sample, condition, library_size, size_factor, weight]
  named/results.xlsx/scores: [analysis, sample, N]
  named/results.xlsx/selection: [analysis, k, sse, criterion, selected, alpha, eligible, BRI, DBI, DRI, LDRI, LSSI, MRI, RTI, SSI, XBI, BHI, CHI, DI, GDI11, GDI12, GDI13, GDI21, GDI22, GDI23, GDI31, GDI32, GDI33, GDI41, GDI42, GDI43, GDI51, GDI52, GDI53, KWI, PBMI, PBI, RLI, SI, TWBI]
  named/results.xlsx/summary: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, alpha, ari, fowlkes_mallows, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  named/summary.tsv: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, alpha, ari, fowlkes_mallows, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  patterns/agreement.tsv: [analysis, shape]
  patterns/analyses/shape/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, stage1, stage2, stage3, stage4, stage5, stage6]
  patterns/analyses/shape/changes.tsv: [id, p_value, q_value, fold]
  patterns/analyses/shape/clusters.tsv: [id, cluster, probability, status, support, membership, reproducibility]
  patterns/analyses/shape/enrichment.tsv: [cluster, term, name, namespace, annotated, in_cluster, expected, p_classic, p_value, q_value, genes, redundant_with]
  patterns/analyses/shape/evidence.tsv: [cluster, reproducibility]
  patterns/analyses/shape/gain.tsv: [k, explained]
  patterns/analyses/shape/handoff/gene_clusters.tsv: [gene, cluster]
  patterns/analyses/shape/samples.tsv: [sample, condition, library_size, size_factor, weight]
  patterns/analyses/shape/scores.tsv: [sample, N]
  patterns/analyses/shape/selection.tsv: [k, sse, criterion, selected]
  patterns/analyses/shape/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  patterns/consistency.tsv: [id, analyses, consistency]
  patterns/results.xlsx/centers: [analysis, cluster, size, squared_error, profile_error, stability, mean_probability, stage1, stage2, stage3, stage4, stage5, stage6]
  patterns/results.xlsx/clusters: [id, shape cluster, shape probability, shape status, shape support, shape membership, shape reproducibility]
  patterns/results.xlsx/enrichment: [analysis, cluster, term, name, namespace, annotated, in_cluster, expected, p_classic, p_value, q_value, genes, redundant_with]
  patterns/results.xlsx/evidence: [analysis, cluster, reproducibility]
  patterns/results.xlsx/notes: [note]
  patterns/results.xlsx/samples: [analysis, sample, condition, library_size, size_factor, weight]
  patterns/results.xlsx/scores: [analysis, sample, N]
  patterns/results.xlsx/selection: [analysis, k, sse, criterion, selected]
  patterns/results.xlsx/summary: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  patterns/results.xlsx/traits: [analysis, cluster, trait, effect, p_value, q_value, highest]
  patterns/summary.tsv: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  predict: [id, cluster, probability, status, name, probability_N]
  toy/agreement.tsv: [analysis, identity, clr, logclr]
  toy/analyses/clr/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  toy/analyses/clr/clusters.tsv: [id, cluster, probability, status, support, membership, reproducibility]
  toy/analyses/clr/enrichment.tsv: [cluster, term, name, namespace, annotated, in_cluster, expected, p_classic, p_value, q_value, genes, redundant_with]
  toy/analyses/clr/evidence.tsv: [cluster, reproducibility]
  toy/analyses/clr/gain.tsv: [k, explained]
  toy/analyses/clr/handoff/gene_clusters.tsv: [gene, cluster]
  toy/analyses/clr/samples.tsv: [sample, condition, library_size, size_factor, weight]
  toy/analyses/clr/scores.tsv: [sample, N]
  toy/analyses/clr/selection.tsv: [k, sse, criterion, selected]
  toy/analyses/clr/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  toy/analyses/identity/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  toy/analyses/identity/clusters.tsv: [id, cluster, probability, status, support, membership, reproducibility]
  toy/analyses/identity/enrichment.tsv: [cluster, term, name, namespace, annotated, in_cluster, expected, p_classic, p_value, q_value, genes, redundant_with]
  toy/analyses/identity/evidence.tsv: [cluster, reproducibility]
  toy/analyses/identity/gain.tsv: [k, explained]
  toy/analyses/identity/handoff/gene_clusters.tsv: [gene, cluster]
  toy/analyses/identity/samples.tsv: [sample, condition, library_size, size_factor, weight]
  toy/analyses/identity/scores.tsv: [sample, N]
  toy/analyses/identity/selection.tsv: [k, sse, criterion, selected]
  toy/analyses/identity/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  toy/analyses/logclr/centers.tsv: [cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  toy/analyses/logclr/clusters.tsv: [id, cluster, probability, status, support, membership, reproducibility]
  toy/analyses/logclr/enrichment.tsv: [cluster, term, name, namespace, annotated, in_cluster, expected, p_classic, p_value, q_value, genes, redundant_with]
  toy/analyses/logclr/evidence.tsv: [cluster, reproducibility]
  toy/analyses/logclr/gain.tsv: [k, explained]
  toy/analyses/logclr/handoff/gene_clusters.tsv: [gene, cluster]
  toy/analyses/logclr/samples.tsv: [sample, condition, library_size, size_factor, weight]
  toy/analyses/logclr/scores.tsv: [sample, N]
  toy/analyses/logclr/selection.tsv: [k, sse, criterion, selected]
  toy/analyses/logclr/traits.tsv: [cluster, trait, effect, p_value, q_value, highest]
  toy/consistency.tsv: [id, analyses, consistency]
  toy/results.xlsx/centers: [analysis, cluster, size, squared_error, profile_error, stability, mean_probability, root_1, root_2, root_3, stem_1, stem_2, stem_3, leaf_1, leaf_2, leaf_3, flower_1, flower_2, flower_3]
  toy/results.xlsx/clusters: [id, identity cluster, identity probability, identity status, identity support, identity membership, identity reproducibility, clr cluster, clr probability, clr status, clr support, clr membership, clr reproducibility, logclr cluster, logclr probability, logclr status, logclr support, logclr membership, logclr reproducibility, consistency]
  toy/results.xlsx/enrichment: [analysis, cluster, term, name, namespace, annotated, in_cluster, expected, p_classic, p_value, q_value, genes, redundant_with]
  toy/results.xlsx/evidence: [analysis, cluster, reproducibility]
  toy/results.xlsx/notes: [note]
  toy/results.xlsx/samples: [analysis, sample, condition, library_size, size_factor, weight]
  toy/results.xlsx/scores: [analysis, sample, N]
  toy/results.xlsx/selection: [analysis, k, sse, criterion, selected]
  toy/results.xlsx/summary: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  toy/results.xlsx/traits: [analysis, cluster, trait, effect, p_value, q_value, highest]
  toy/summary.tsv: [analysis, transform, model, n, k, k_low, k_high, sse, selected_by, mean_ari, consistency, k_supported, explained, reproduced, verdict, checked_by, signal_p_value, recommended]
  transit/transit/card_days.tsv: [card, day, taps, pattern, cluster, spatial_group, trip_km, trip_cosine, trip_pearson]
  transit/transit/clusters.tsv: [cluster, card_days, Mon, Tue, Wed, Thu, Fri, Sat, Sun, 03h, 04h, 05h, 06h, 07h, 08h, 09h, 10h, 11h, 12h, 13h, 14h, 15h, 16h, 17h, 18h, 19h, 20h, 21h, 22h, 23h, 00h, 01h, 02h]
  transit/transit/hour_groups.tsv: [hour, group]
  transit/transit/patterns.tsv: [pattern, card_days, cluster, x, y, z, 03h, 04h, 05h, 06h, 07h, 08h, 09h, 10h, 11h, 12h, 13h, 14h, 15h, 16h, 17h, 18h, 19h, 20h, 21h, 22h, 23h, 00h, 01h, 02h]
  transit/transit/stop_counts.tsv: [id, 06h, 07h, 08h, 09h, 11h, 12h, 13h, 14h, 15h, 16h, 17h, 18h, 20h, 21h, 22h, 23h, 00h, 01h]
flags:
  --help: {nargs: 0, required: false}
  --version: {nargs: 0, required: false}
  -h: {nargs: 0, required: false}
  argument 0: {nargs: A..., required: true}
  check --config: {nargs: null, required: false}
  check --help: {nargs: 0, required: false}
  check --preset: {nargs: null, required: false}
  check --samples: {nargs: null, required: false}
  check --set: {nargs: null, required: false}
  check -h: {nargs: 0, required: false}
  check argument 0: {nargs: '?', required: false}
  compare --analysis: {nargs: null, required: false}
  compare --column: {nargs: null, required: false}
  compare --help: {nargs: 0, required: false}
  compare --keep: {nargs: null, required: false}
  compare --min-ari: {nargs: null, required: false}
  compare --out: {nargs: null, required: false}
  compare --picture: {nargs: null, required: false}
  compare -h: {nargs: 0, required: false}
  compare argument 0: {nargs: null, required: true}
  compare argument 1: {nargs: null, required: true}
  download --help: {nargs: 0, required: false}
  download --mirror: {nargs: null, required: false}
  download --out: {nargs: null, required: true}
  download -h: {nargs: 0, required: false}
  download argument 0: {nargs: null, required: true}
  init --config: {nargs: null, required: false}
  init --help: {nargs: 0, required: false}
  init --out: {nargs: null, required: true}
  init --samples: {nargs: null, required: false}
  init --set: {nargs: null, required: false}
  init -h: {nargs: 0, required: false}
  init argument 0: {nargs: null, required: true}
  multiomics --config: {nargs: null, required: false}
  multiomics --cores: {nargs: null, required: false}
  multiomics --help: {nargs: 0, required: false}
  multiomics --out: {nargs: null, required: true}
  multiomics --outcome: {nargs: null, required: false}
  multiomics --samples: {nargs: null, required: false}
  multiomics --set: {nargs: null, required: false}
  multiomics --slurm: {nargs: 0, required: false}
  multiomics --verbose: {nargs: 0, required: false}
  multiomics -h: {nargs: 0, required: false}
  multiomics argument 0: {nargs: '*', required: false}
  predict --analysis: {nargs: null, required: false}
  predict --help: {nargs: 0, required: false}
  predict --out: {nargs: null, required: false}
  predict --set: {nargs: null, required: false}
  predict -h: {nargs: 0, required: false}
  predict argument 0: {nargs: null, required: true}
  predict argument 1: {nargs: null, required: true}
  run --config: {nargs: null, required: false}
  run --cores: {nargs: null, required: false}
  run --help: {nargs: 0, required: false}
  run --out: {nargs: null, required: true}
  run --preset: {nargs: null, required: false}
  run --samples: {nargs: null, required: false}
  run --set: {nargs: null, required: false}
  run --slurm: {nargs: 0, required: false}
  run --verbose: {nargs: 0, required: false}
  run -h: {nargs: 0, required: false}
  run argument 0: {nargs: '?', required: false}
  transit --config: {nargs: null, required: false}
  transit --cores: {nargs: null, required: false}
  transit --help: {nargs: 0, required: false}
  transit --out: {nargs: null, required: true}
  transit --set: {nargs: null, required: false}
  transit --slurm: {nargs: 0, required: false}
  transit --verbose: {nargs: 0, required: false}
  transit -h: {nargs: 0, required: false}
  transit argument 0: {nargs: '?', required: false}
settings:
  alpha:
    choices: []
    default: null
  annotation_columns:
    choices: []
    default: []
  batch:
    choices: []
    default: null
  changing:
    choices: []
    default: null
  condition:
    choices: []
    default: null
  counts:
    choices: []
    default: null
  covariances:
    choices: [EII, VII, EEI, VEI, EVI, VVI, EEE, VEE, EVE, VVE, EEV, VEV, EVV, VVV]
    default: [EII, VII, EEI, VEI, EVI, VVI, EEE, VEE, EVE, VVE, EEV, VEV, EVV, VVV]
  covariates:
    choices: []
    default: []
  datasets:
    choices: []
    default: {}
  decimal:
    choices: [null, ., ',']
    default: null
  defaults:
    choices: []
    default:
      changing: null
      condition: null
      k_max: 40
      min_fold: null
      min_mean: 50
      normalization: tmm
      pseudocount: 1
      replicates: keep
      selection: slope
      test: any
      transforms: [identity, clr, logclr]
  duplicates:
    choices: [error, sum, mean]
    default: error
  effort:
    choices: []
    default: 1
  encoding:
    choices: []
    default: null
  enrichment.algorithm:
    choices: [classic, elim, weight01]
    default: weight01
  enrichment.annotation:
    choices: []
    default: null
  enrichment.evidence:
    choices: []
    default: null
  enrichment.exclude_evidence:
    choices: []
    default: []
  enrichment.id_map:
    choices: []
    default: null
  enrichment.keytype:
    choices: []
    default: ENSEMBL
  enrichment.min_size:
    choices: []
    default: 5
  enrichment.ontology:
    choices: []
    default: null
  enrichment.orgdb:
    choices: []
    default: null
  enrichment.relations:
    choices: [is_a, part_of, regulates, positively_regulates, negatively_regulates]
    default: [is_a, part_of]
  enrichment.taxon:
    choices: []
    default: null
  enrichment.term_column:
    choices: []
    default: null
  exponent:
    choices: []
    default: 2
  forestogram.blocks:
    choices: []
    default: null
  forestogram.column_groups:
    choices: []
    default: null
  forestogram.criterion:
    choices: [corrected, foric]
    default: corrected
  forestogram.enabled:
    choices: []
    default: false
  forestogram.height:
    choices: []
    default: null
  forestogram.linkage:
    choices: [single, complete, average, ward, centroid, median]
    default: ward
  forestogram.row_groups:
    choices: []
    default: null
  id_column:
    choices: []
    default: null
  input_type:
    choices: [auto, counts, abundances, proportions, values]
    default: auto
  k_max:
    choices: []
    default: 40
  k_min:
    choices: []
    default: 2
  labels:
    choices: []
    default: null
  layer:
    choices: []
    default: null
  length_scaled:
    choices: []
    default: true
  max_missing:
    choices: []
    default: 0.3
  min_fold:
    choices: []
    default: null
  min_gain:
    choices: []
    default: 0.005
  min_mean:
    choices: []
    default: 50
  missing:
    choices: [error, zero, drop, impute]
    default: error
  model:
    choices: [kmeans, spherical, gaussian, poisson]
    default: kmeans
  multiomics.baselines:
    choices: [random_forest, gradient_boosting, svr, gaussian_process]
    default: []
  multiomics.folds:
    choices: []
    default: null
  multiomics.l1_ratios:
    choices: []
    default: [0.5]
  multiomics.outcome:
    choices: []
    default: null
  multiomics.outcome_features:
    choices: [auto, drop, keep]
    default: auto
  multiomics.positive_class:
    choices: []
    default: null
  multiomics.samples:
    choices: []
    default: null
  multiomics.subject:
    choices: []
    default: null
  multiomics.tables:
    choices: []
    default: {}
  normalization:
    choices: [tmm, deseq, upper_quartile, total, median, none]
    default: tmm
  power:
    choices: []
    default: 0.5
  preset:
    choices: [paper, patterns, modules]
    default: paper
  pseudocount:
    choices: []
    default: 1
  reference:
    choices: []
    default: null
  replicates:
    choices: [keep, average]
    default: keep
  report.coordinates:
    choices: []
    default: null
  report.highlight:
    choices: []
    default: []
  report.rows:
    choices: []
    default: null
  report.title:
    choices: []
    default: null
  sample_column:
    choices: []
    default: null
  sample_weights:
    choices: []
    default: true
  samples:
    choices: []
    default: null
  seed:
    choices: []
    default: 1
  selection:
    choices: [slope, ddse, djump, bic, icl, gap, gain, merge, BRI, DBI, DRI, LDRI, LSSI, MRI, RTI, SSI, XBI, BHI, CHI, DI, GDI11, GDI12, GDI13, GDI21, GDI22, GDI23, GDI31, GDI32, GDI33, GDI41, GDI42, GDI43, GDI51, GDI52, GDI53, KWI, PBMI, PBI, RLI, SI, TWBI]
    default: slope
  sheet:
    choices: []
    default: null
  size_factors:
    choices: []
    default: null
  stability:
    choices: []
    default: 0
  strand:
    choices: [auto, unstranded, forward, reverse]
    default: auto
  study:
    choices: []
    default: {}
  subject:
    choices: []
    default: null
  subset:
    choices: []
    default: null
  test:
    choices: []
    default: any
  time:
    choices: []
    default: null
  traits:
    choices: []
    default: null
  transforms:
    choices: [identity, clr, logclr, alr, ilr, alpha, arcsine, logit, sqrt, chi2, box_cox, box_cox_ratio, folded_power, range_power, isometric_alpha, shape, whitened]
    default: [identity, clr, logclr]
  transit.card:
    choices: []
    default: null
  transit.clusters:
    choices: []
    default: null
  transit.column_groups:
    choices: []
    default: 4
  transit.date:
    choices: []
    default: null
  transit.date_order:
    choices: [auto, dmy, mdy, ymd]
    default: auto
  transit.day_start:
    choices: []
    default: 3
  transit.keep:
    choices: []
    default: {}
  transit.latitude:
    choices: []
    default: null
  transit.linkage:
    choices: [single, complete, average, ward, centroid, median]
    default: ward
  transit.longitude:
    choices: []
    default: null
  transit.one_card:
    choices: []
    default: false
  transit.rounded_cards:
    choices: [error, drop, keep]
    default: error
  transit.row_groups:
    choices: []
    default: 8
  transit.stop:
    choices: []
    default: null
  transit.taps:
    choices: []
    default: null
  transit.time:
    choices: []
    default: null
  transit.time_zone:
    choices: []
    default: null
  transpose:
    choices: []
    default: null
  trim:
    choices: []
    default: 0
  tx2gene:
    choices: []
    default: null
signatures:
  SweepKMeans: [positional_or_keyword n_clusters='slope', keyword_only k_min=2, keyword_only k_max=40, keyword_only effort=1.0, keyword_only threads=1, keyword_only random_state=1]
  SweepKMeans.fit: [positional_or_keyword self, positional_or_keyword X, positional_or_keyword y=None]
  SweepKMeans.predict: [positional_or_keyword self, positional_or_keyword X]
  SweepKMeans.predict_proba: [positional_or_keyword self, positional_or_keyword X]
  bicluster: [positional_or_keyword Y, positional_or_keyword linkage='ward', keyword_only criterion='corrected', keyword_only height=None, keyword_only blocks=None, keyword_only row_groups=None, keyword_only column_groups=None]
  cluster: [positional_or_keyword counts, positional_or_keyword samples=None, var_keyword settings]
  ddse: [positional_or_keyword ks, positional_or_keyword shape, positional_or_keyword contrast]
  djump: [positional_or_keyword ks, positional_or_keyword shape, positional_or_keyword contrast]
  enrich: [positional_or_keyword labels, positional_or_keyword annotation_path, positional_or_keyword ontology_path=None, keyword_only algorithm='weight01', 'keyword_only relations=(''is_a'', ''part_of'')', keyword_only min_size=5, keyword_only evidence=None, keyword_only exclude_evidence=(), keyword_only taxon=None, keyword_only id_map=None, keyword_only term_column=None]
  gaussian_mixture: [positional_or_keyword X, positional_or_keyword k, positional_or_keyword model='VVV', keyword_only seed=1]
  kmeans_sweep: [positional_or_keyword X, 'positional_or_keyword ks=range(2, 41)', keyword_only seed=1, keyword_only threads=1, keyword_only effort=1.0, keyword_only progress=False]
  load: [positional_or_keyword path]
  semicircle_projection: [positional_or_keyword usage]
  size_factors: [positional_or_keyword counts, positional_or_keyword method='tmm']
  transform: [positional_or_keyword profiles, positional_or_keyword name, var_keyword parameter]
  validity_indices: [positional_or_keyword X, positional_or_keyword labels]
