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
    timeout-minutes: 55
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
      - name: Install the proxies, network tools and Prometheus, without starting their services
        run: |
          sudo apt-get update -qq
          printf '#!/bin/sh\nexit 101\n' | sudo install -m 755 /dev/stdin /usr/sbin/policy-rc.d
          sudo apt-get install -y -qq --no-install-recommends pgbouncer haproxy nftables iproute2 libnss-wrapper prometheus
      - run: bash .ci/run
