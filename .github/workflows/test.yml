name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    # This runner has Docker, so the tests on Oracle MySQL run too.
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          # The last one builds; the newest runs the tests of virtual threads.
          java-version: |
            25
            17
          cache: maven
      - run: bash .ci/run
