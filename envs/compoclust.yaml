# The libraries that the steps need, as in pyproject.toml.
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - anndata>=0.12
  - h5py>=3.11
  - jinja2>=3.1
  - jsonschema>=4.18
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pillow>=10.3
  - pyarrow>=16
  - python-calamine>=0.3
  - pyyaml>=6
  - rdata>=1.0
  - scikit-learn>=1.6
  - scipy>=1.13
  - snakemake>=9.10,<10
  - tenacity>=9.1.4
  - threadpoolctl>=3.1
  - tqdm>=4.66
  - vl-convert-python>=1.8,<2
  - xlsxwriter>=3.0
  - xopen>=2.1
