//! What every test of significance gives.

/// The outcome of a test of significance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Significance {
    /// The test's statistic.
    pub statistic: f64,
    /// The chance of a statistic at least as extreme if nothing differs; 1 if the data cannot tell.
    pub p: f64,
}
