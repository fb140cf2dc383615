usage:
  mandatory-flags:
    desc: Install the compoclust package beside Snakemake first; see the README.
    flags: ""
  software-stack-deployment:
    conda: true
  report: true
