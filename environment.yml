# ./run builds this environment, then pip-installs the project and the few packages
# of pyproject.toml that conda-forge lacks.
name: santa-graphtool
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - graph-tool-base>=2.98,<3  # version 3 changes the block models, and has not been run
  - pycairo  # with cairomm, for graph-tool's graph_draw
  - cairomm-1.16
  - numpy>=2
  - scipy
  - scikit-learn>=1.5
  - pandas>=2.2
  - numba>=0.60,<0.69
  - click>=8.2
  - rich
  - matplotlib-base
  - jinja2
  - lazy-loader>=0.4
  - platformdirs
  - threadpoolctl
  - psutil
  - filelock
  - openpyxl
  - defusedxml
  - rdata
  - xlrd
  - xlwt
  - polars
  - flask>=3.1
  - waitress
  - requests
  - tenacity>=8.2
  - loky>=3.5
  - distributed
  - networkx
  - python-igraph
  - pytest
  - pytest-xdist
  - hypothesis
  - geckodriver
  - ruff=0.16
  - mypy=1.20
  - pip
  - hatchling
  - editables
