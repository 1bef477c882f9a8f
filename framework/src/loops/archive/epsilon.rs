//! The epsilon-Pareto archive of Laumanns, Thiele, Deb and Zitzler (2002).

use heurikit_macros::plugin;
use serde_json::Value;

use crate::base::elementary::square;
use crate::base::{Error, Result, Values};
use crate::model::{Archive, Score, covers, kind, miscounted};
use crate::plugin::{Either, Spec};
use crate::runtime::{BoundProblem, Individual};

/// Lays a grid over the objectives and keeps one solution in each non-dominated box. Every
/// solution seen is then within `epsilon` of being covered.
#[plugin(kind::Archive, "epsilon")]
pub struct Epsilon {
    /// The side of a box, in the objectives' own units: a number, or one per objective.
    #[param(default = 0.01, above = 0)]
    epsilon: Either<f64, Vec<f64>>,
}

impl Epsilon {
    /// The side of a box, in every objective's own units.
    pub fn epsilon(self, side: f64) -> Result<Self> {
        check_sides(&[side]).map(|()| Self { epsilon: Either::First(side) })
    }

    /// The sides of a box, one per objective.
    pub fn epsilons(self, sides: Vec<f64>) -> Result<Self> {
        check_sides(&sides).map(|()| Self { epsilon: Either::Second(sides) })
    }
}

fn check_sides(sides: &[f64]) -> Result<()> {
    match sides.iter().find(|side| !(side.is_finite() && **side > 0.0)) {
        Some(side) => Err(Error::parameter("epsilon", format!("{side} is not a number above 0"))),
        None => Ok(()),
    }
}

impl Spec<kind::Archive> for Epsilon {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Archive>> {
        let objectives = problem.objectives().len();
        let sides = match &self.epsilon {
            Either::First(side) => vec![*side; objectives],
            Either::Second(sides) if sides.len() == objectives => sides.clone(),
            Either::Second(sides) => {
                return Err(miscounted(
                    "epsilon",
                    (sides.len(), "value"),
                    (objectives, "objective"),
                ));
            }
        };
        Ok(Box::new(Grid { sides, members: Vec::new(), boxes: Vec::new() }))
    }
}

struct Grid {
    sides: Vec<f64>,
    members: Vec<Individual>,
    boxes: Vec<Values>,
}

impl Grid {
    fn box_of(&self, score: &Score) -> Values {
        score.costs().iter().zip(&self.sides).map(|(cost, side)| (cost / side).floor()).collect()
    }

    /// The squared distance from the best corner of the box, which a dominating score always has less of.
    fn offset(&self, score: &Score) -> f64 {
        score
            .costs()
            .iter()
            .zip(&self.sides)
            .map(|(cost, side)| square(cost / side - (cost / side).floor()))
            .sum()
    }
}

impl Archive for Grid {
    fn accepts(&self, score: &Score) -> bool {
        let violation =
            self.members.first().map_or(f64::INFINITY, |member| member.score().violation());
        if score.violation() != violation {
            return score.violation() < violation;
        }
        let own = self.box_of(score);
        let blocking = self.boxes.iter().position(|other| covers(other, &own));
        blocking.is_none_or(|index| {
            self.boxes[index] == own
                && self.offset(score) < self.offset(self.members[index].score())
        })
    }

    fn insert(&mut self, individual: Individual) -> bool {
        let own = self.box_of(individual.score());
        let violation = individual.score().violation();
        for index in (0..self.members.len()).rev() {
            if violation < self.members[index].score().violation()
                || covers(&own, &self.boxes[index])
            {
                self.members.remove(index);
                self.boxes.remove(index);
            }
        }
        self.members.push(individual);
        self.boxes.push(own);
        true
    }

    fn is_front(&self) -> bool {
        true
    }

    fn members(&self) -> &[Individual] {
        &self.members
    }

    fn restore(&mut self, members: Vec<Individual>, _: Value) {
        self.boxes = members.iter().map(|member| self.box_of(member.score())).collect();
        self.members = members;
    }
}
