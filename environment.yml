# conda supplies Python. The packages come through pip, at the versions in requirements.txt.
name: incomerisk
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.txt
      - --editable .
      - cycler
      - docutils
      - ipykernel
      - ipython
      - jupyter-book
      - jupyter-client
      - jupyter-core
      - jupyterlab
      - matplotlib
      - myst-nb
      - nbclient
      - nbformat
      - numpy
      - openpyxl
      - pandas
      - pandera
      - papermill
      - platformdirs
      - psutil
      - pyarrow
      - pydantic
      - pyyaml
      - scipy
      - seaborn
      - sphinx
      - sphinx-book-theme
      - sphinx-mathjax-offline
      - statsmodels
      - xlsxwriter
      # For --pdf.
      - pypandoc-binary
      - typst
      # For the tests.
      - hatchling
      - hypothesis
      - lifelines
      - mypy
      - nbval
      - packaging
      - pandas-stubs
      - playwright
      - pypdf
      - pytest
      - pytest-xdist
      - ruff
      - scipy-stubs
      - types-docutils
      - types-psutil
      - types-pyyaml
      - uv
