site_name: csr-exact
use_directory_urls: false
strict: true
hooks: [.ci/manual.py]
exclude_docs: __pycache__/
not_in_nav: source/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, tables]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [.ci/manual_examples.py]
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            docstring_options: {warnings: false}
nav:
  - Start: index.md
  - Tutorials:
      - Organise an allocation: organising.md
      - Audit an allocation: tutorials/auditor.md
      - Test your own code: tutorials/implementer.md
      - Settle a claim: tutorials/theorist.md
      - Work in a notebook: tutorials/notebook.md
  - How-to guides:
      - Read your tables:
          - files.md
          - recipes.md
          - supplies.md
          - special-cases.md
      - Allocate:
          - web.md
          - placing.md
          - lotteries.md
          - draws.md
          - seeds.md
          - rounds.md
          - results.md
          - ex-post.md
          - near.md
          - comparing.md
          - sweeps.md
      - Check:
          - auditing.md
          - priorities.md
          - promises.md
          - verifying.md
          - coq.md
      - Test code:
          - fuzzing.md
          - fuzzing-targets.md
          - fuzzing-lotteries.md
          - fuzzing-references.md
      - Prove and refute:
          - claims.md
          - theorems.md
          - characterisations.md
          - own-axioms.md
      - upgrading.md
      - contributing.md
  - Explanation:
      - method.md
      - architecture.md
      - soundness.md
      - paper.md
      - performance.md
      - fuzzing-power.md
      - tour.md
  - Reference:
      - glossary.md
      - reference/commands.md
      - api.md
      - reference/python.md
      - reference/recipe-keys.md
      - instances.md
      - axioms.md
      - mechanisms.md
      - certificates.md
      - digest.md
      - limits.md
