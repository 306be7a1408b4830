name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # Debian 12 has the Java and Python of Glue 5.0. As root there, `npm test` installs the other tools itself.
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Install Java, Maven and Python
        run: |
          apt-get update
          apt-get install --yes --no-install-recommends openjdk-17-jdk-headless maven python3-venv
      # The checkout belongs to the runner's user, and the install test asks git for its files.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: npm test
