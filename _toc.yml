format: jb-book
root: book/index
parts:
  - caption: Foundations
    chapters:
      - file: book/foundations/01_metapopulations
      - file: book/foundations/02_matrix_models
  - caption: Stages and patches
    chapters:
      - file: book/stages_and_patches/03_falcons_and_gulls
  - caption: Reference
    chapters:
      - file: book/reference/replication
      - file: book/reference/bibliography
