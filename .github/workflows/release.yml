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
        system: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      # With it, pack.sh links against an old glibc.
      - uses: mamba-org/setup-micromamba@v2
      - run: scripts/pack.sh
      - name: Try the package, whose version must be the tag's
        run: scripts/check-debian-install.sh artifacts/packages/terapart_"${GITHUB_REF_NAME#v}"_*.deb
      - name: Try the archive on the oldest glibc
        run: |
          tar -C "$RUNNER_TEMP" --strip-components=1 -xf artifacts/packages/terapart-*-linux-*.tar.gz
          old=$(scripts/sysroot.sh)/lib64
          "$old"/ld-2.*.so --library-path "$old" "$RUNNER_TEMP/bin/terapart" -k 8 datasets/rgg2d.graph --no-output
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
      # Both systems pack the NuGet library and the sdist, and one copy will do.
      - run: mkdir packages && for folder in built/*; do cp "$folder"/* packages; done
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --generate-notes
      - run: gh release upload --clobber "$GITHUB_REF_NAME" packages/*
