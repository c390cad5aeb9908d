name: Test

on:
  push:
    branches: [main]
  pull_request:
  # The install tests follow the newest Home Assistant.
  schedule:
    - cron: "17 4 * * 1"
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # The kernel and browser tests use Debian's kernel and Chromium.
    container:
      image: debian:13
      # The ESPHome tests make a network namespace of their own.
      options: --cap-add SYS_ADMIN --cap-add NET_ADMIN
    timeout-minutes: 60
    steps:
      - name: Install git, for a real checkout
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates git
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v5
      - run: .ci/run
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: screenshots
          path: build/screenshots
          if-no-files-found: ignore
