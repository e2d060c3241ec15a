# For conda and Binder: the same versions as `make book` installs.
name: multichart-qcd
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
