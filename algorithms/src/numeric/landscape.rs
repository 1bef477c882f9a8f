//! A problem as one cost over the unit cube.

use std::collections::BTreeMap;

use heurikit_framework::random::mix;
use heurikit_framework::text::counted;
use heurikit_framework::{
    AnySolution, BoundProblem, Constraint, Error, Individual, Result, Rng, Score, Search,
};
use serde::{Deserialize, Serialize};

use super::Cube;

/// Values are held within this size, so that their squares and sums are finite.
pub(crate) const LARGEST: f64 = 1e140;
/// How many readings [`KnownPoints`] holds.
const MOST_KNOWN: usize = 50_000;
/// The most of a budget that goes to fill a population which could breed as it is.
const FILLING: f64 = 0.1;

/// What an evaluation showed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub(crate) cost: f64,
    pub(crate) violation: f64,
    /// The part of the violation that no named constraint accounts for.
    pub(crate) unnamed: f64,
    /// By how much each named constraint misses, which is negative where it holds. An equality has
    /// one for each side. A failed evaluation has none.
    pub(crate) gaps: Vec<f64>,
    /// What was evaluated, for a population to hand over. [`KnownPoints`] does not keep it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) member: Option<Individual>,
}

impl Reading {
    /// Its cost is the sum of those of `score` under `weights`.
    pub(crate) fn of(score: &Score, weights: &[f64], constraints: &[Constraint]) -> Self {
        let cost = score.weighted(weights).clamp(-LARGEST, LARGEST);
        let violation = if score.is_failed() { f64::MAX } else { score.violation().min(LARGEST) };
        let (mut gaps, mut named) = (Vec::new(), 0.0);
        for (constraint, &value) in constraints.iter().zip(score.constraints()) {
            named += constraint.violation(value);
            let sides = [value, -value]
                .map(|value| (value - constraint.tolerance).clamp(-LARGEST, LARGEST));
            gaps.extend(&sides[..1 + usize::from(constraint.equal)]);
        }
        let is_unnamed = !score.is_failed() && violation > named * (1.0 + 1e-12);
        Self {
            cost,
            violation,
            unnamed: if is_unnamed { violation - named } else { 0.0 },
            gaps,
            member: None,
        }
    }

    pub(crate) fn is_failed(&self) -> bool {
        self.violation == f64::MAX
    }

    /// What orders readings as the archive does.
    pub(crate) fn key(&self) -> (f64, f64) {
        (self.violation, self.cost)
    }
}

/// A point, and its reading.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub(crate) point: Vec<f64>,
    pub(crate) reading: Reading,
}

impl Sample {
    /// The solutions of a `population`, with their scores.
    pub(crate) fn members(population: &[Self]) -> Vec<Individual> {
        population.iter().filter_map(|sample| sample.reading.member.clone()).collect()
    }
}

/// The readings taken so far, by a hash of their points. It is kept where every variable is
/// discrete, since only there do points come up again.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct KnownPoints(BTreeMap<u64, Reading>);

impl KnownPoints {
    /// `point` has to be settled.
    pub(crate) fn has(&self, point: &[f64]) -> bool {
        !self.0.is_empty() && self.0.contains_key(&hash(point))
    }
}

fn hash(point: &[f64]) -> u64 {
    point.iter().fold(0, |hash, place| mix(hash ^ place.to_bits()))
}

pub(crate) struct Landscape {
    pub(crate) cube: Cube,
    problem: BoundProblem,
    weights: Vec<f64>,
    /// A solution to write numbers into while the archive is empty.
    blank: AnySolution,
    size: Option<f64>,
}

impl Landscape {
    /// The cost is the sum of the objectives under `weights`, which are equal if left out.
    pub(crate) fn new(problem: &BoundProblem, weights: &Option<Vec<f64>>) -> Result<Self> {
        let cube = Cube::new(&problem.axes()?).under(&problem.conditions());
        let objectives = problem.objectives().len();
        let weights = weights.clone().unwrap_or_else(|| vec![1.0; objectives]);
        if weights.len() != objectives {
            let (given, needed) =
                (counted(weights.len(), "weight"), counted(objectives, "objective"));
            return Err(Error::parameter("weights", format!("the list has {given} for {needed}")));
        }
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let share = |weight| if largest > 0.0 { weight / largest } else { 1.0 };
        Ok(Self {
            size: cube.size(),
            cube,
            problem: problem.clone(),
            weights: weights.iter().map(share).collect(),
            blank: problem.random(&mut Rng::new(0)),
        })
    }

    /// The bytes of so many `points`, and of a `batch` of solutions that is being evaluated.
    pub(crate) fn memory(&self, points: f64, batch: usize) -> f64 {
        let point = self.cube.dimensions() * size_of::<f64>() + size_of::<Sample>();
        points * point as f64 + batch as f64 * self.problem.solution_bytes()
    }

    /// The one point that stands for the solution at the snapped `point`.
    pub(crate) fn realised(&self, mut point: Vec<f64>) -> Vec<f64> {
        if self.cube.has_logarithms() {
            let mut numbers = Vec::new();
            self.cube.numbers(&point, &mut numbers);
            let solution = self.problem.with_numbers(&self.blank, &numbers);
            self.cube.follow_rounding(&mut point, &self.problem.numbers(&solution));
        }
        self.cube.settle(&mut point);
        point
    }

    /// The point of `solution`.
    pub(crate) fn point(&self, solution: &AnySolution) -> Vec<f64> {
        self.cube.point(&self.problem.numbers(solution))
    }

    /// The solution at a snapped `point`.
    pub(crate) fn draft(&self, point: &[f64], search: &Search) -> heurikit_framework::Draft {
        let best = search.best(&self.weights).map_or(&self.blank, Individual::solution);
        let mut numbers = Vec::new();
        self.cube.numbers(point, &mut numbers);
        self.problem.with_numbers(best, &numbers).into()
    }

    /// The sample of an `answer` to `point`, which is `known` from now on.
    pub(crate) fn answered(
        &self,
        point: Vec<f64>,
        answer: Individual,
        search: &Search,
        known: &mut KnownPoints,
    ) -> Sample {
        let reading = self.reading(answer, search);
        self.remember(&point, &reading, known);
        Sample { point, reading }
    }

    /// Whether every side is discrete, so that [`KnownPoints`] holds what has been evaluated.
    pub(crate) fn is_countable(&self) -> bool {
        self.size.is_some()
    }

    /// The best `count` of the archive's members, those inherited and the pilot sample, the best first.
    pub(crate) fn starts(
        &self,
        count: usize,
        search: &Search,
        known: &mut KnownPoints,
    ) -> Vec<Sample> {
        let given = search.archive().members().iter().chain(search.inherited());
        self.take_in(given.chain(search.pilot()), count, search, known)
    }

    /// The best `count` of `members`, which were evaluated elsewhere, the best first. Those outside a
    /// narrowed cube are left out, since their scores are not those of any point in it.
    pub(crate) fn take_in<'a>(
        &self,
        members: impl IntoIterator<Item = &'a Individual>,
        count: usize,
        search: &Search,
        known: &mut KnownPoints,
    ) -> Vec<Sample> {
        let mut members = Vec::from_iter(members);
        members.sort_by(|a, b| a.score().compare(b.score(), &self.weights));
        let sample = |member: &&Individual| {
            let numbers = self.problem.numbers(member.solution());
            let point = self.cube.contains(&numbers).then(|| self.cube.point(&numbers))?;
            Some(self.answered(point, (*member).clone(), search, known))
        };
        members.iter().filter_map(sample).take(count).collect()
    }

    /// `count` samples: the archive's best members, and then new ones that cover the cube. There
    /// are fewer if the budget runs out.
    pub(crate) fn populate(
        &self,
        count: usize,
        search: &mut Search,
        known: &mut KnownPoints,
    ) -> Vec<Sample> {
        let mut samples = self.starts(count, search, known);
        let points = self.cube.latin_sample(count - samples.len(), &mut search.stream());
        samples.extend(self.sample(points, search, known));
        samples
    }

    /// The start of a population of `size`: the best that the search has, and points to evaluate
    /// beside them. Those left over are still `known`. Where it has enough to breed from, a short
    /// budget is not spent on filling it.
    pub(crate) fn founders(
        &self,
        size: usize,
        search: &mut Search,
        known: &mut KnownPoints,
    ) -> (Vec<Sample>, Vec<Vec<f64>>) {
        let mut given = self.starts(usize::MAX, search, known);
        given.truncate(size);
        let is_enough = given.len() > self.cube.dimensions().max(4) && !search.starts_as_saved();
        let affordable = search.budget().filter(|_| is_enough).map(|it| FILLING * it as f64);
        let missing = (size - given.len()).min(affordable.map_or(size, |it| it as usize));
        (given, self.cube.latin_sample(missing, &mut search.stream()))
    }

    /// As [`read`](Self::read), with each point beside its reading.
    pub(crate) fn sample(
        &self,
        points: Vec<Vec<f64>>,
        search: &mut Search,
        known: &mut KnownPoints,
    ) -> Vec<Sample> {
        let readings = self.read(points.iter().map(Vec::as_slice), search, known);
        points.into_iter().zip(readings).map(|(point, reading)| Sample { point, reading }).collect()
    }

    /// Evaluates snapped `points` as one batch, but for those that are `known`, and offers them to
    /// the archive. The readings end before the first point that the budget did not reach.
    pub(crate) fn read<'a>(
        &self,
        points: impl Iterator<Item = &'a [f64]>,
        search: &mut Search,
        known: &mut KnownPoints,
    ) -> Vec<Reading> {
        if self.size.is_none() {
            return self.evaluate(points, search);
        }
        let (mut new, mut places) = (Vec::new(), BTreeMap::new());
        let points: Vec<_> = points.map(|point| (self.hash(point), point)).collect();
        for &(hash, point) in points.iter().filter(|(hash, _)| !known.0.contains_key(hash)) {
            places.entry(hash).or_insert_with(|| {
                new.push(point);
                new.len() - 1
            });
        }
        let readings = self.evaluate(new.iter().copied(), search);
        new.iter().zip(&readings).for_each(|(point, read)| self.remember(point, read, known));
        let find = |hash| match places.get(hash) {
            Some(&place) => readings.get(place).cloned(),
            None => known.0.get(hash).cloned(),
        };
        points.iter().map_while(|(hash, _)| find(hash)).collect()
    }

    /// Whether every point of the cube has been evaluated.
    pub(crate) fn is_covered(&self, known: &KnownPoints) -> bool {
        self.size.is_some_and(|size| known.0.len() as f64 >= size)
    }

    /// The reading at a snapped `point`, if it is `known`.
    pub(crate) fn recall(&self, point: &[f64], known: &KnownPoints) -> Option<Reading> {
        self.size.and_then(|_| known.0.get(&self.hash(point)).cloned())
    }

    /// Whether two snapped points are of one solution, where every side is discrete.
    pub(crate) fn is_repeat(&self, point: &[f64], other: &[f64]) -> bool {
        self.size.is_some() && self.hash(point) == self.hash(other)
    }

    /// What the points of one solution have in common.
    fn hash(&self, point: &[f64]) -> u64 {
        if !self.cube.is_conditional() {
            return hash(point);
        }
        let mut settled = point.to_vec();
        self.cube.settle(&mut settled);
        hash(&settled)
    }

    fn remember(&self, point: &[f64], reading: &Reading, known: &mut KnownPoints) {
        if self.size.is_some() && known.0.len() < MOST_KNOWN {
            known.0.insert(self.hash(point), Reading { member: None, ..reading.clone() });
        }
    }

    fn evaluate<'a>(
        &self,
        points: impl Iterator<Item = &'a [f64]>,
        search: &mut Search,
    ) -> Vec<Reading> {
        // Parts that are no numbers, such as an order, stay as the best solution has them.
        let best = search.best(&self.weights).map_or(&self.blank, Individual::solution);
        let mut numbers = Vec::new();
        let drafts = points.map(|point| {
            self.cube.numbers(point, &mut numbers);
            self.problem.with_numbers(best, &numbers).into()
        });
        let individuals = search.evaluate(drafts.collect());
        search.offer(individuals.iter().flatten());
        individuals.into_iter().map_while(|each| Some(self.reading(each?, search))).collect()
    }

    fn reading(&self, individual: Individual, search: &Search) -> Reading {
        let reading =
            Reading::of(individual.score(), &self.weights, search.problem().constraints());
        Reading { member: Some(individual), ..reading }
    }
}
