//! Sweeps: long lists of like cases, of which a quick run takes a share.

/// Whether this is `scripts/test --exhaustive`.
pub fn is_exhaustive() -> bool {
    std::env::var_os("MIPCHAIN_EXHAUSTIVE").is_some()
}

/// All of `cases`, or in a quick run one in each `stride`.
pub fn sweep<T>(cases: impl IntoIterator<Item = T>, stride: usize) -> impl Iterator<Item = T> {
    sweep_from(0, cases, stride)
}

/// As [`sweep`], with a quick run starting at `first`, so that several sweeps can share a list.
pub fn sweep_from<T>(
    first: usize,
    cases: impl IntoIterator<Item = T>,
    stride: usize,
) -> impl Iterator<Item = T> {
    let (first, stride) = if is_exhaustive() { (0, 1) } else { (first, stride) };
    cases.into_iter().skip(first).step_by(stride)
}
