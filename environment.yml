# conda supplies Python; the stack and its versions are those of requirements.txt.
name: ineqlib
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - pip
  - pip:
      - -r requirements.txt
      - -e .
