name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    # This runner has conda, through which the tests get MySQL and PostgreSQL 18 from conda-forge.
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          # The compatibility check builds the last release from the history.
          fetch-depth: 0
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          # The last one builds; the newest runs the tests of virtual threads.
          java-version: |
            25
            17
          cache: maven
      # .ci/run installs packages only as root.
      - name: Install PgBouncer
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends pgbouncer
          sudo systemctl disable --now pgbouncer
      - run: bash .ci/run
