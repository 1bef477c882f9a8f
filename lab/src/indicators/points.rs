//! A set of objective vectors that is known to be rectangular and finite.

use heurikit_framework::{Error, Result, pareto};
use heurikit_text::counted;

/// Points with the same number of finite objectives each. There may be none, and they may repeat.
#[derive(Clone, Debug, PartialEq)]
pub struct Points {
    dimensions: usize,
    values: Vec<f64>,
}

impl Points {
    /// The most objectives that a point may have.
    pub const MOST_DIMENSIONS: usize = 1000;

    /// The points in row-major `values`.
    pub fn new(dimensions: usize, values: Vec<f64>) -> Result<Self> {
        if !(1..=Self::MOST_DIMENSIONS).contains(&dimensions) {
            let most = Self::MOST_DIMENSIONS;
            return Err(Error::input(format!(
                "a point has 1 to {most} objectives, not {dimensions}"
            )));
        }
        if !values.len().is_multiple_of(dimensions) {
            let count = counted(values.len(), "value");
            return Err(Error::input(format!(
                "{count} cannot make points of {dimensions} objectives"
            )));
        }
        if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            let (point, value) = (at / dimensions + 1, values[at]);
            return Err(Error::input(format!("point {point} holds {value}, which is not finite")));
        }
        Ok(Self { dimensions, values })
    }

    /// A point for each of `rows`, of which there must be at least one.
    pub fn from_rows(rows: impl IntoIterator<Item: AsRef<[f64]>>) -> Result<Self> {
        let (mut dimensions, mut values) = (None, Vec::new());
        for row in rows {
            let row = row.as_ref();
            if *dimensions.get_or_insert(row.len()) != row.len() {
                return Err(Error::input("the points differ in their number of objectives"));
            }
            values.extend_from_slice(row);
        }
        Self::new(dimensions.ok_or_else(|| Error::input("there are no points"))?, values)
    }

    /// The number of objectives.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.values.len() / self.dimensions
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// All values, row-major.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The points.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.dimensions)
    }

    /// The points with the sign changed in each objective that is flagged in `maximised`.
    #[must_use]
    pub fn negated(mut self, maximised: &[bool]) -> Self {
        for row in self.values.chunks_exact_mut(self.dimensions) {
            for (value, _) in row.iter_mut().zip(maximised).filter(|(_, flagged)| **flagged) {
                *value = -*value;
            }
        }
        self
    }

    /// The points that no other dominates, each once, in lexicographic order.
    #[must_use]
    pub fn non_dominated(&self) -> Self {
        self.picked(pareto::non_dominated(&self.values, self.dimensions)).distinct()
    }

    /// Each point once, in lexicographic order.
    pub(super) fn distinct(&self) -> Self {
        let mut order = pareto::lexicographic_order(&self.values, self.dimensions);
        order.dedup_by_key(|index| self.row(*index as usize));
        self.picked(order.into_iter().map(|index| index as usize))
    }

    pub(super) fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.dimensions..][..self.dimensions]
    }

    pub(super) fn picked(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let values = indices.into_iter().flat_map(|index| self.row(index)).copied().collect();
        Self { dimensions: self.dimensions, values }
    }

    /// Refuses a reference, called `what`, that has another number of objectives.
    pub(super) fn check_dimensions(&self, what: &str, dimensions: usize) -> Result<()> {
        if dimensions == self.dimensions {
            return Ok(());
        }
        let own = counted(self.dimensions, "objective");
        Err(Error::input(format!("the points have {own} and {what} has {dimensions}")))
    }
}

/// Refuses an indicator's `value` if the arithmetic left the range of floats.
pub(super) fn finite(value: f64) -> Result<f64> {
    if value.is_finite() {
        return Ok(value + 0.0);
    }
    Err(Error::input("the indicator is too large for a 64-bit float")
        .help("rescale the objectives"))
}
