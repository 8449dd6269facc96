# Runs wgpu tests with no GPU. Copy it to any wgpu project.
name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        backend: [vulkan, gl]
    env:
      WGPU_BACKEND: ${{ matrix.backend }}
    steps:
      - uses: actions/checkout@v4
      - name: Install Mesa's software drivers
        run: |
          sudo apt-get update
          sudo apt-get install -y libvulkan1 mesa-vulkan-drivers libegl1 libegl-mesa0 libgl1-mesa-dri
      - run: rustup update stable
      - run: cargo test --all-features

  # This job has never run. Windows has WARP, its software Direct3D 12, and macOS has Metal if the
  # runner offers a GPU. The last step is mipchain's own.
  windows-and-macos:
    runs-on: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, backend: dx12 }
          - { os: macos-latest, backend: metal }
    env:
      WGPU_BACKEND: ${{ matrix.backend }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo test --all-features
      # A debug build would turn FXC's optimiser off.
      - run: cargo run --release --features cli -- check --thorough
