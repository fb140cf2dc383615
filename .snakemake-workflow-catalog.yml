usage:
  mandatory-flags:
    desc: Install the compoclust package beside Snakemake first; see the README.
    flags: ""
  software-stack-deployment:
    conda: false # envs/ has the environments, but creating them is not tested
  report: true
