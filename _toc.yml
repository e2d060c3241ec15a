format: jb-book
root: book/index
parts:
  - caption: The main path
    chapters:
      - file: notebooks/01_introduction
      - file: notebooks/02_model
      - file: notebooks/03a_procedures
      - file: notebooks/03d_delay
      - file: notebooks/03e_figure_1
      - file: notebooks/04a_sources
      - file: notebooks/06a_figure_4
      - file: notebooks/07_conclusion
  - caption: More of the paper
    chapters:
      - file: notebooks/03b_lower_bound
      - file: notebooks/03c_posterior
      - file: notebooks/04b_table
      - file: notebooks/06b_figure_5
      - file: book/claims
      - file: book/errata
  - caption: Beyond the paper
    chapters:
      - file: notebooks/20_calibration
      - file: notebooks/21_smallest_grid
      - file: notebooks/22_mixture
      - file: notebooks/29_optimum
      - file: notebooks/29b_design
      - file: notebooks/23_pruning
      - file: notebooks/24_comparison
      - file: notebooks/25_broken_assumptions
      - file: notebooks/26_unknown_baseline
      - file: notebooks/27_some_sources
  - caption: In practice
    chapters:
      - file: notebooks/28_your_setting
      - file: notebooks/30_nile
      - file: notebooks/31_us_growth
      - file: notebooks/32_your_data
  - caption: The library
    chapters:
      - file: book/install
      - file: book/guide
      - file: book/commands
      - file: book/api
        sections:
          - file: book/api_families
          - file: book/api_detectors
          - file: book/api_baselines
          - file: book/api_measuring
          - file: book/api_design
          - file: book/api_solvers
          - file: book/api_tables
          - file: book/api_contract
      - file: book/performance
  - caption: "Appendix A: proofs"
    chapters:
      - file: notebooks/05a_false_alarm_proof
      - file: notebooks/05b_delay_proof
      - file: notebooks/05c_window_proof
  - caption: "Appendix B: instruments"
    chapters:
      - file: notebooks/10_rare_false_alarms
      - file: notebooks/11_exact
      - file: notebooks/12_renewal
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/references
      - file: book/teaching
      - file: book/reviewing
