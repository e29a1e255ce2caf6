name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    # This release has SWI-Prolog 9.0.4, the version that the tests compare with.
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    env:
      # The rust-version of Cargo.toml. A later clippy may have more to say.
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: .ci/run
