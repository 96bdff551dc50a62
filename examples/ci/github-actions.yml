# Builds the rule pack when a PDF is added, and hands it on only if no finding is open.
#
# 1. In the repository that holds your sources/ folder, save this as .github/workflows/borsa-rules.yml,
#    and build.sh as ci/build.sh. Keep it private: the PDFs, and the site's images of them, are Borsa's.
# 2. Set the repository variable BORSA_RULES_SOURCE. The project is not on PyPI, so give a path
#    (./vendor/borsa-rules) or a git URL with a commit (git+https://HOST/OWNER/borsa-rules.git@COMMIT).
name: Trading parameters

on:
  push:
    paths: ["sources/**"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install borsa-rules
        run: pip install "${BORSA_RULES_SOURCE:?set this repository variable to a path or a git URL}"
        env:
          BORSA_RULES_SOURCE: ${{ vars.BORSA_RULES_SOURCE }}
      - name: Build, and stop on open findings
        run: sh ci/build.sh
      - uses: actions/upload-artifact@v6
        with:
          name: trading-parameters
          path: outputs/
