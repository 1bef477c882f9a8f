//! A problem of any type, as loops and the engine see it.

use std::any::{Any, TypeId, type_name};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde_json::{Map, Value};

use super::capabilities::Offered;
use super::instance::{ErasedProblem, TypedProblem};
use crate::base::text::{Text, counted};
use crate::base::{Error, Result, Rng};
use crate::model::{
    Axis, Condition, Constraint, Evaluation, Failure, Figure, Objective, OutputFile, Problem,
    Representation, Score, Space, constraint,
};
use crate::runtime::evaluation::{AnyExecutor, Cache, Sources};
use crate::runtime::place::Place;
use crate::runtime::{
    AnySolution, BoundDistance, BoundEnumeration, BoundGraph, BoundPart, Individual, Part,
    Projection,
};

/// A loaded problem, whatever its type. Cloning shares it.
#[derive(Clone)]
pub struct BoundProblem(Arc<Loaded>, Arc<Place>, Arc<[Constraint]>, Option<Arc<[Axis]>>);

struct Loaded {
    erased: Box<dyn ErasedProblem>,
    problem: Arc<dyn Any + Send + Sync>,
    space: Arc<dyn Any + Send + Sync>,
    representation: (TypeId, &'static str),
    objectives: Vec<Objective>,
    signs: Vec<f64>,
    bound: Option<Score>,
    offered: Offered,
    /// False once the problem has said that it evaluates one by one.
    takes_batches: AtomicBool,
    /// Whether it stands for a part of another problem's solutions, which is divided no further.
    is_part: bool,
}

impl BoundProblem {
    /// Takes `problem` in, and checks what it declares.
    pub fn new<P: Problem>(problem: P) -> Result<Self> {
        let problem = Arc::new(problem);
        let objectives = problem.objectives();
        if objectives.is_empty() {
            return Err(Error::input("the problem has no objective"));
        }
        let signs: Vec<f64> = objectives.iter().map(|objective| objective.sense.sign()).collect();
        let bound = problem.bound().filter(|bound| bound.len() == signs.len());
        let bound = bound.and_then(|bound| {
            Score::new(bound.iter().zip(&signs).map(|(value, sign)| value * sign), 0.0)
        });
        let constraints = problem.constraints();
        constraint::check(&constraints)?;
        let space = Arc::new(problem.space());
        let loaded = Loaded {
            erased: Box::new(TypedProblem {
                problem: Arc::clone(&problem),
                space: Arc::clone(&space),
            }),
            offered: problem.capabilities().offered.or(P::Solution::capabilities(&space).offered),
            representation: (TypeId::of::<P::Solution>(), P::Solution::NAME),
            problem,
            space,
            objectives,
            signs,
            bound,
            takes_batches: AtomicBool::new(true),
            is_part: false,
        };
        Ok(Self(Arc::new(loaded), Arc::default(), constraints.into(), None))
    }

    /// This problem, which has just been declared for a part of the solutions of `whole`, with all
    /// else that an operator may ask of that one.
    pub(super) fn into_part_of(mut self, whole: &Self) -> Self {
        if let Some(loaded) = Arc::get_mut(&mut self.0) {
            (loaded.problem, loaded.is_part) = (Arc::clone(&whole.0.problem), true);
        }
        Self(self.0, Arc::clone(&whole.1), Arc::clone(&whole.2), None)
    }

    /// The problem as one run sees it, whose `constraints` have their scales.
    pub(crate) fn scaled_as(&self, constraints: Vec<Constraint>) -> Self {
        Self(Arc::clone(&self.0), Arc::clone(&self.1), constraints.into(), self.3.clone())
    }

    /// The problem, for binding an algorithm that is to keep to `axes`, which lie within its own.
    #[must_use]
    pub fn narrowed_to(&self, axes: &[Axis]) -> Self {
        Self(Arc::clone(&self.0), Arc::clone(&self.1), Arc::clone(&self.2), Some(axes.into()))
    }

    /// The problem, within the axes that `other` is narrowed to.
    pub(crate) fn narrowed_as(&self, other: &Self) -> Self {
        other.3.as_deref().map_or_else(|| self.clone(), |axes| self.narrowed_to(axes))
    }

    /// The problem, for binding the plugin at `location`.
    pub(crate) fn within(&self, location: &str) -> Option<Self> {
        let place = Arc::new(self.1.inner(location));
        Some(Self(Arc::clone(&self.0), place, Arc::clone(&self.2), self.3.clone()))
    }

    /// A name for a learner that is being bound.
    pub(crate) fn new_place(&self) -> String {
        self.1.claim()
    }

    /// The problem itself, for a plugin that works on a `P` alone; a misfit error otherwise.
    pub fn typed<P: Problem>(&self) -> Result<Arc<P>> {
        let name = type_name::<P>().rsplit("::").next().unwrap_or_default();
        Arc::clone(&self.0.problem)
            .downcast()
            .map_err(|_| Error::misfit(format!("it works on the {name} problem alone")))
    }

    /// The problem's space, if its solutions are of type `S`; a misfit error otherwise.
    pub fn space<S: Representation>(&self) -> Result<Arc<Space<S>>> {
        let (id, name) = self.0.representation;
        let space = Arc::clone(&self.0.space).downcast().ok().filter(|_| id == TypeId::of::<S>());
        space.ok_or_else(|| {
            Error::misfit(format!(
                "it works on {} solutions, and the problem has {name} solutions",
                S::NAME
            ))
        })
    }

    /// The objectives.
    #[inline]
    pub fn objectives(&self) -> &[Objective] {
        &self.0.objectives
    }

    /// The named constraints, whose values each [`Score::constraints`] has.
    #[inline]
    pub fn constraints(&self) -> &[Constraint] {
        &self.2
    }

    /// The parts of a solution. A plain representation is one part, with an empty name.
    pub fn parts(&self) -> Vec<Part> {
        let parts = Vec::from_iter(self.projections().into_iter().map(|it| it.part));
        if parts.is_empty() { vec![self.0.erased.whole()] } else { parts }
    }

    /// About how many bytes a solution takes, with its score.
    pub fn solution_bytes(&self) -> f64 {
        let own: usize = self.parts().iter().map(|part| part.bytes).sum();
        (own + size_of::<Individual>()) as f64
    }

    /// The sizes of its [`parts`](Self::parts), added up.
    pub(crate) fn size_of_parts(&self) -> usize {
        self.parts().iter().map(|part| part.size).sum()
    }

    /// Whether solutions have named [`parts`](Self::parts).
    pub fn has_parts(&self) -> bool {
        !self.projections().is_empty()
    }

    pub(crate) fn projections(&self) -> Vec<Projection<AnySolution>> {
        if self.0.is_part { Vec::new() } else { self.0.erased.parts() }
    }

    /// The construction graph of the problem or its representation; a misfit error if there is none.
    pub fn graph(&self) -> Result<BoundGraph> {
        self.0.offered.graph.clone().ok_or_else(|| {
            Error::misfit("it needs a construction graph, and the problem offers none")
        })
    }

    /// The distance between solutions: the problem's own, its representation's, or the sum over its
    /// parts. A misfit error if there is none.
    pub fn distance(&self) -> Result<BoundDistance> {
        let of_parts = || {
            let parts = self.projections().into_iter().map(|it| BoundPart::new(it, self).ok());
            BoundDistance::summed_over(parts)
        };
        (self.0.offered.distance.clone().or_else(of_parts))
            .ok_or_else(|| Error::misfit("it needs a distance, and the problem offers none"))
    }

    /// The list of all solutions, or an error that says the problem has none.
    pub fn enumeration(&self) -> Result<BoundEnumeration> {
        let offered = self.0.offered.enumeration.clone();
        offered.ok_or_else(|| Error::misfit("the problem cannot list all its solutions"))
    }

    /// The capability of type `T`, if the problem has [offered](crate::Capabilities::offer) one.
    pub fn offered<T: Any>(&self) -> Option<&T> {
        self.0.offered.others.iter().find_map(|capability| capability.downcast_ref())
    }

    /// A random solution.
    pub fn random(&self, rng: &mut Rng) -> AnySolution {
        self.0.erased.random(rng)
    }

    /// See [`Representation::axes`]; a misfit error if solutions are not rows of numbers.
    pub fn axes(&self) -> Result<Vec<Axis>> {
        self.3.as_deref().map(<[Axis]>::to_vec).or_else(|| self.0.erased.axes()).ok_or_else(|| {
            let name = self.0.representation.1;
            Error::misfit(format!(
                "it works on solutions that hold numbers, and the problem has {name} solutions"
            ))
        })
    }

    /// See [`Representation::conditions`].
    pub fn conditions(&self) -> Vec<Condition> {
        self.0.erased.conditions()
    }

    /// The number of `solution` on each of the [`axes`](Self::axes). For a variable with steps, that
    /// is the number of its step.
    pub fn numbers(&self, solution: &AnySolution) -> Vec<f64> {
        let mut numbers = Vec::new();
        self.0.erased.read_numbers(solution, &mut numbers);
        numbers
    }

    /// A copy of `solution` that is as near to `numbers` as the [`axes`](Self::axes) allow.
    pub fn with_numbers(&self, solution: &AnySolution, numbers: &[f64]) -> AnySolution {
        self.0.erased.with_numbers(solution, numbers)
    }

    /// Scores `solution` outside any budget, and past any cache. A search uses [`Worker::evaluate`](crate::Worker::evaluate).
    pub fn evaluate(&self, solution: &AnySolution) -> Result<Score> {
        self.check(solution)?;
        self.to_score(&self.evaluate_afresh(solution, &|| false))?
            .ok_or_else(|| Error::failure("the solution could not be evaluated"))
    }

    #[inline]
    pub(crate) fn evaluate_until(
        &self,
        solution: &AnySolution,
        cancelled: &dyn Fn() -> bool,
    ) -> Evaluation {
        self.0.erased.evaluate(solution, cancelled)
    }

    pub(crate) fn evaluate_again(
        &self,
        solution: &AnySolution,
        cancelled: &dyn Fn() -> bool,
    ) -> Evaluation {
        self.0.erased.evaluate_again(solution, cancelled)
    }

    pub(crate) fn executor(&self) -> Option<AnyExecutor> {
        self.0.erased.executor()
    }

    pub(crate) fn cache(&self) -> Option<Arc<Cache>> {
        self.0.erased.cache()
    }

    /// See [`Problem::sources`].
    pub fn sources(&self) -> Sources {
        self.0.erased.sources()
    }

    /// A hash of `solution` that is quick to take, and the same in every release.
    pub(crate) fn fingerprint(&self, solution: &AnySolution) -> u64 {
        self.0.erased.fingerprint(solution)
    }

    pub(crate) fn finish_writing(&self) {
        self.0.erased.finish_writing();
    }

    /// See [`Problem::is_noisy`].
    pub fn is_noisy(&self) -> bool {
        self.0.erased.is_noisy()
    }

    pub(crate) fn takes_batches(&self) -> bool {
        self.0.takes_batches.load(Relaxed)
    }

    pub(crate) fn evaluate_batch(
        &self,
        solutions: &[&AnySolution],
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Vec<Evaluation>> {
        let evaluations = self.0.erased.evaluate_batch(solutions, cancelled);
        self.0.takes_batches.store(evaluations.is_some(), Relaxed);
        evaluations
    }

    /// `None` if the problem skipped the solution.
    #[inline]
    pub(crate) fn to_score(&self, evaluation: &Evaluation) -> Result<Option<Score>> {
        let Evaluation { objectives, violation, failure, detail } = evaluation;
        match failure {
            Some(Failure::Skipped | Failure::Interrupted) => return Ok(None),
            Some(Failure::Fatal(error)) => return Err(error.clone()),
            None => {}
        }
        let score = Score::new(
            objectives.iter().zip(&self.0.signs).map(|(value, sign)| value * sign),
            *violation,
        );
        let mut score =
            score.filter(|_| objectives.len() == self.0.signs.len()).ok_or_else(|| {
                Error::failure(format!(
                    "the problem reported the objectives {objectives:?} with violation {violation}"
                ))
                .help(format!(
                    "it must report {} finite values and a finite violation of at least 0",
                    self.0.signs.len()
                ))
            })?;
        if detail.is_some() || !self.2.is_empty() {
            score.detail.clone_from(detail);
            self.add_constraints(&mut score)?;
        }
        Ok(Some(score))
    }

    fn add_constraints(&self, score: &mut Score) -> Result<()> {
        let values = score.constraints();
        if values.len() != self.2.len() {
            let (reported, declared) = (counted(values.len(), "constraint"), self.2.len());
            let message = format!("the problem reported {reported}, and declares {declared}");
            return Err(Error::failure(message));
        }
        if let Some((Constraint { name, .. }, value)) =
            self.2.iter().zip(values).find(|it| !it.1.is_finite())
        {
            return Err(Error::failure(format!(
                "the problem reported {value} for the constraint `{name}`"
            )));
        }
        if let Some(detail) = score.detail.as_mut().filter(|_| score.violation > 0.0) {
            triomphe::Arc::make_mut(detail).unnamed = score.violation;
        }
        self.rescale(score);
        Ok(())
    }

    /// Sums the violation of `score` afresh, under the scales that the constraints have now.
    pub(crate) fn rescale(&self, score: &mut Score) {
        if let Some(detail) = score.detail.as_ref().filter(|_| !score.is_failed()) {
            let shares =
                self.2.iter().zip(&detail.constraints).map(|(it, &value)| it.violation(value));
            score.violation = (detail.unnamed + shares.sum::<f64>()).min(f64::MAX.next_down());
        }
    }

    /// The costs of `score` as objective values in their natural sign.
    pub fn natural(&self, score: &Score) -> Vec<f64> {
        score.costs().iter().zip(&self.0.signs).map(|(cost, sign)| cost * sign + 0.0).collect()
    }

    #[inline]
    pub(crate) fn signs(&self) -> &[f64] {
        &self.0.signs
    }

    pub(crate) fn bound(&self) -> Option<&Score> {
        self.0.bound.as_ref()
    }

    /// See [`Problem::true_front`]. Points that are not finite or have another length are left out.
    pub fn true_front(&self) -> Option<Vec<Vec<f64>>> {
        let mut front = self.0.erased.true_front()?;
        let objectives = self.objectives().len();
        front.retain(|point| point.len() == objectives && point.iter().all(|x| x.is_finite()));
        (!front.is_empty()).then_some(front)
    }

    /// Fails if `solution` is not a well-formed solution of this problem.
    pub fn check(&self, solution: &AnySolution) -> Result<()> {
        self.0.erased.check(solution).map_err(Error::input)
    }

    /// The problem's own methods, with their types erased.
    #[inline]
    pub(crate) fn erased(&self) -> &dyn ErasedProblem {
        &*self.0.erased
    }

    /// See [`Problem::notes`].
    pub fn notes(&self) -> Vec<String> {
        self.0.erased.notes()
    }

    /// See [`Problem::facts`].
    pub fn facts(&self) -> Map<String, Value> {
        self.0.erased.facts()
    }

    /// See [`Problem::details`].
    pub fn details(&self, solution: &AnySolution) -> Map<String, Value> {
        self.0.erased.details(solution)
    }

    /// See [`Problem::encode`].
    pub fn encode(&self, solution: &AnySolution) -> Value {
        self.0.erased.encode(solution)
    }

    /// See [`Problem::decode`]. The solution is checked.
    pub fn decode(&self, json: Value) -> Result<AnySolution> {
        self.admit(self.0.erased.decode(json)?)
    }

    /// See [`Problem::read_solution`]. The solution is checked.
    pub fn read_solution(&self, text: &Text) -> Result<AnySolution> {
        let solution = self.0.erased.read_solution(text)?;
        self.admit(solution).map_err(|error| error.in_file(text.path()))
    }

    /// Completes and checks a solution that has been read.
    fn admit(&self, mut solution: AnySolution) -> Result<AnySolution> {
        self.0.erased.adopt(&mut solution).map_err(Error::input)?;
        self.check(&solution).map(|()| solution)
    }

    /// See [`Problem::write_solution`].
    pub fn write_solution(&self, solution: &AnySolution) -> Vec<OutputFile> {
        self.0.erased.write_solution(solution)
    }

    /// See [`Problem::figures`].
    pub fn figures(&self, solution: &AnySolution) -> Vec<Figure> {
        self.0.erased.figures(solution)
    }

    pub(super) fn restore(
        &self,
        input: &mut dyn erased_serde::Deserializer,
    ) -> Result<AnySolution> {
        let solution = self
            .0
            .erased
            .restore(input)
            .map_err(|cause| Error::input(crate::base::text::plainly(cause)))?;
        self.admit(solution)
    }
}
