//! Policies, which choose the one routing of a front that a group gets.

use heurikit_framework::Kind;
use heurikit_framework::elementary::square;
use heurikit_framework::prelude::*;

use crate::routing::Routing;

/// The kind of plugin for a [`Policy`]: `#[plugin(PolicyKind, "name")]`, on a struct that implements
/// `Spec<PolicyKind>`.
#[derive(Debug)]
pub enum PolicyKind {}

impl Kind for PolicyKind {
    const NAME: &'static str = "policy";
    const SUMMARY: &'static str = "Chooses the routing that a multicast group gets from a front.";
    type Context = BoundProblem;
    type Bound = Box<dyn Policy>;
}

/// A feasible member of a front.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// The routing.
    pub routing: &'a Routing,
    /// Its values in the problem's objectives.
    pub objectives: &'a [f64],
    /// Its `max_utilisation`, whether or not that is an objective.
    pub utilisation: f64,
}

/// Chooses from a front.
pub trait Policy: Send + Sync + 'static {
    /// An index into `front`, which is not empty.
    fn choose(&self, front: &[Candidate<'_>]) -> usize;
}

/// The routing whose objectives are closest to the origin. Ties go to the least utilisation.
#[plugin(PolicyKind, "closest_to_origin")]
struct ClosestToOrigin {
    /// Whether each objective is first scaled from 0 at its least on the front to 1 at its greatest.
    /// If not, the objective with the largest numbers decides.
    #[param(default = true)]
    normalise: bool,
}

impl Policy for ClosestToOrigin {
    fn choose(&self, front: &[Candidate<'_>]) -> usize {
        least_by(
            squared_distances(front, self.normalise)
                .into_iter()
                .zip(front)
                .map(|(far, at)| [far, at.utilisation]),
        )
    }
}

/// The routing with the least `max_utilisation`. Ties go to the one closest to the origin.
#[plugin(PolicyKind, "least_utilisation")]
struct LeastUtilisation;

impl Policy for LeastUtilisation {
    fn choose(&self, front: &[Candidate<'_>]) -> usize {
        least_by(
            squared_distances(front, true)
                .into_iter()
                .zip(front)
                .map(|(far, at)| [at.utilisation, far]),
        )
    }
}

impl Spec<PolicyKind> for ClosestToOrigin {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Policy>> {
        Ok(Box::new(self.clone()))
    }
}

impl Spec<PolicyKind> for LeastUtilisation {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Policy>> {
        Ok(Box::new(Self))
    }
}

fn squared_distances(front: &[Candidate<'_>], normalise: bool) -> Vec<f64> {
    let mut distances = vec![0.0; front.len()];
    for objective in 0..front.first().map_or(0, |first| first.objectives.len()) {
        let values = front.iter().map(|candidate| candidate.objectives[objective]);
        let [least, greatest] =
            [f64::min, f64::max].map(|pick| values.clone().reduce(pick).unwrap_or(0.0));
        let [least, greatest] = if normalise { [least, greatest] } else { [0.0, 1.0] };
        for (distance, value) in distances.iter_mut().zip(values).filter(|_| greatest > least) {
            *distance += square((value - least) / (greatest - least));
        }
    }
    distances
}

fn least_by(keys: impl Iterator<Item = [f64; 2]>) -> usize {
    let order = |a: &[f64; 2], b: &[f64; 2]| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]));
    keys.enumerate().min_by(|(_, a), (_, b)| order(a, b)).map_or(0, |(index, _)| index)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn policies_choose_by_scaled_distance_or_by_utilisation() {
        let routing = &Routing { subflows: Vec::new() };
        let points = [[0.1, 900.0, 5.0], [0.3, 400.0, 5.0], [0.9, 100.0, 5.0]];
        let front: Vec<_> = (points.iter())
            .map(|objectives| Candidate { routing, objectives, utilisation: objectives[0] })
            .collect();
        assert_eq!(ClosestToOrigin { normalise: true }.choose(&front), 1);
        assert_eq!(ClosestToOrigin { normalise: false }.choose(&front), 2);
        assert_eq!(LeastUtilisation.choose(&front), 0);
        assert_eq!(ClosestToOrigin::default().choose(&front[2..]), 0);
    }
}
