name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: write
jobs:
  release:
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: make all test-python
      - name: Build the program and the wheel
        run: |
          target/maturin/bin/maturin build --release --out dist
          strip -o dependlab target/release/dependlab
          tar -czf "dist/dependlab-$GITHUB_REF_NAME-x86_64-linux.tar.gz" dependlab README.md LICENSE-*
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag
        env:
          GH_TOKEN: ${{ github.token }}
