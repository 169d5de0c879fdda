name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  pack:
    strategy:
      matrix:
        # A package needs the glibc of the system that it is built on, so that is an old one.
        system: [ubuntu-22.04, ubuntu-22.04-arm]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: scripts/pack.sh
      - name: Try the package, whose version must be the tag's
        run: |
          sudo apt-get install -y ./artifacts/packages/terapart_"${GITHUB_REF_NAME#v}"_*.deb
          terapart -k 8 datasets/rgg2d.graph --no-output
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: artifacts/packages

  attach:
    needs: pack
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: built
      # Both systems pack the NuGet library, and one copy will do.
      - run: mkdir packages && for folder in built/*; do cp "$folder"/* packages; done
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --generate-notes
      - run: gh release upload --clobber "$GITHUB_REF_NAME" packages/*
