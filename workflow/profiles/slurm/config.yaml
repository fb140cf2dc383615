# Used by `compoclust run --slurm`. The account and the partition are left to the site's defaults.
executor: slurm
jobs: 100
cores: 4  # the most that one Slurm job asks for
retries: 2  # memory and run time double each time
latency-wait: 60

# One job prepares the data, one runs each sweep with all that follows from it, and one reports.
groups:
  read: prepare
  normalize: prepare
  test: prepare
  join: prepare
  profiles: prepare
  transform: prepare
  annotate: prepare
  cluster: analysis
  select: analysis
  list_fits: analysis
  list_changes: analysis
  list_datasets: analysis
  assign: analysis
  archive: analysis
  enrich: analysis
  handoff: analysis
  forestogram: analysis
  summary: report
  workbook: report
  drawing_library: report
  report_page: report
  provenance: report
