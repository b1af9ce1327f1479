site_name: actuarial-ledger
site_description: A subledger for insurers, for IFRS 17 and US GAAP
strict: true

theme:
  name: material
  font: false  # the default fetches fonts from another host
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
    - navigation.top
    - search.highlight
    - search.suggest

hooks:
  - manual/file_titles.py

extra_css:
  - site.css

plugins:
  - search:
      separator: '[\s\-,:;()/`]+|\.(?!\d)'  # so that "(LRC)" is found as LRC, and 17.44 stays whole

markdown_extensions:
  - tables
  - pymdownx.superfences  # fenced code, within lists too
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - index.md
      - first-close.md
  - How to:
      - how-to/load-your-files.md
      - how-to/move-in.md
      - how-to/run-in-parallel.md
      - how-to/close-a-quarter.md
      - how-to/correct-a-closed-period.md
      - how-to/add-a-treaty.md
      - how-to/post-to-the-general-ledger.md
      - how-to/publish-statements.md
      - how-to/explain-the-result.md
      - how-to/answer-an-auditor.md
      - how-to/use-python.md
      - how-to/upgrade.md
  - The accounting:
      - accounting/bases.md
      - IFRS 17:
          - accounting/ifrs17/general-model.md
          - accounting/ifrs17/variable-fee.md
          - accounting/ifrs17/premium-allocation.md
          - accounting/ifrs17/incurred-claims.md
          - accounting/ifrs17/reinsurance-held.md
          - accounting/ifrs17/transition.md
          - accounting/ifrs17/disclosures.md
      - US GAAP:
          - accounting/us-gaap/long-duration.md
          - accounting/us-gaap/account-value-and-guarantees.md
          - accounting/us-gaap/short-duration.md
          - accounting/us-gaap/reinsurance-ceded.md
          - accounting/us-gaap/business-combinations.md
          - accounting/us-gaap/before-ldti.md
          - accounting/us-gaap/disclosures.md
      - accounting/assets-currencies-tax.md
      - accounting/unlocking.md
      - accounting/other-methods.md
      - accounting/study.md
      - accounting/published-examples.md
      - accounting/for-auditors.md
  - Reference:
      - reference/glossary.md
      - reference/events.md
      - reference/files.md
      - reference/file-keys.md
      - reference/settings.md
      - reference/steps.md
      - reference/accounts.md
      - reference/figures.md
      - reference/reports.md
      - reference/controls.md
      - reference/commands.md
      - reference/python.md
      - reference/explorer.md
      - reference/storage.md
      - reference/performance.md
  - Contributing: contributing.md
