//! What a problem offers beyond evaluation, with the types erased.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::model::{Choice, ConstructionGraph, Distance, Enumeration, Representation};
use crate::runtime::{AnySolution, BoundPart, Worker};

/// The capabilities of a problem whose solutions are `S`.
pub struct Capabilities<S> {
    pub(super) offered: Offered,
    solution: PhantomData<S>,
}

#[derive(Default)]
pub(super) struct Offered {
    pub(super) graph: Option<BoundGraph>,
    /// Those whose types only the loops that use them know.
    pub(super) others: Vec<Box<dyn Any + Send + Sync>>,
    pub(super) distance: Option<BoundDistance>,
    pub(super) enumeration: Option<BoundEnumeration>,
}

impl Offered {
    /// These, and from `fallback` those that are missing.
    pub(super) fn or(self, fallback: Self) -> Self {
        Self {
            graph: self.graph.or(fallback.graph),
            others: self.others.into_iter().chain(fallback.others).collect(),
            distance: self.distance.or(fallback.distance),
            enumeration: self.enumeration.or(fallback.enumeration),
        }
    }
}

impl<S: Representation> Capabilities<S> {
    /// No capabilities.
    pub fn new() -> Self {
        Self { offered: Offered::default(), solution: PhantomData }
    }

    /// Lets ants build solutions.
    #[must_use]
    pub fn graph(mut self, graph: impl ConstructionGraph<Solution = S>) -> Self {
        self.offered.graph = Some(BoundGraph(Arc::new(graph)));
        self
    }

    /// Offers a capability of your own making, which plugins find by its type with
    /// [`BoundProblem::offered`](crate::BoundProblem::offered). It replaces one of the same type.
    #[must_use]
    pub fn offer(mut self, capability: impl Any + Send + Sync) -> Self {
        self.offered.others.insert(0, Box::new(capability));
        self
    }

    /// Lets landscape analysis compare solutions.
    #[must_use]
    pub fn distance(mut self, distance: impl Distance<Solution = S>) -> Self {
        self.offered.distance = Some(BoundDistance(Arc::new(distance)));
        self
    }

    /// Lets a study go through every solution.
    #[must_use]
    pub fn enumeration(mut self, enumeration: impl Enumeration<Solution = S>) -> Self {
        self.offered.enumeration = Some(BoundEnumeration(Arc::new(enumeration)));
        self
    }
}

impl<S: Representation> Default for Capabilities<S> {
    fn default() -> Self {
        Self::new()
    }
}

/// A problem's construction graph, as loops hold it.
#[derive(Clone)]
pub struct BoundGraph(Arc<dyn Graph>);

type Decide<'a> = dyn FnMut(&[Choice], &mut Worker) -> usize + 'a;

impl BoundGraph {
    /// See [`ConstructionGraph::components`].
    pub fn components(&self) -> usize {
        self.0.components()
    }

    /// Builds a solution. At each decision, `decide` gives the index of the choice to take.
    pub fn construct(
        &self,
        worker: &mut Worker,
        mut decide: impl FnMut(&[Choice], &mut Worker) -> usize,
    ) -> AnySolution {
        self.0.construct(worker, &mut decide)
    }

    /// See [`ConstructionGraph::components_of`].
    pub fn components_of(&self, solution: &AnySolution) -> Vec<usize> {
        self.0.components_of(solution)
    }
}

trait Graph: Send + Sync {
    fn components(&self) -> usize;
    fn construct(&self, worker: &mut Worker, decide: &mut Decide<'_>) -> AnySolution;
    fn components_of(&self, solution: &AnySolution) -> Vec<usize>;
}

impl<G: ConstructionGraph> Graph for G {
    fn components(&self) -> usize {
        ConstructionGraph::components(self)
    }

    fn construct(&self, worker: &mut Worker, decide: &mut Decide<'_>) -> AnySolution {
        let (mut partial, mut choices) = (self.start(worker), Vec::new());
        loop {
            choices.clear();
            self.choices(&mut partial, &mut choices);
            if choices.is_empty() {
                return AnySolution::new(self.finish(partial, worker));
            }
            let taken = decide(&choices, worker);
            self.choose(&mut partial, choices[taken].value());
        }
    }

    fn components_of(&self, solution: &AnySolution) -> Vec<usize> {
        ConstructionGraph::components_of(self, solution.typed())
    }
}

/// A problem's distance between solutions, as studies hold it.
#[derive(Clone)]
pub struct BoundDistance(Arc<dyn Measure>);

impl BoundDistance {
    /// The sum of the distances of `parts`, if each has one.
    pub(super) fn summed_over(parts: impl Iterator<Item = Option<BoundPart>>) -> Option<Self> {
        let measured = |part: BoundPart| Some((part.problem.distance().ok()?, part));
        let parts: Vec<_> = parts.map(|part| measured(part?)).collect::<Option<_>>()?;
        (!parts.is_empty()).then(|| Self(Arc::new(SumOfParts(parts))))
    }

    /// See [`Distance::between`].
    pub fn between(&self, a: &AnySolution, b: &AnySolution) -> f64 {
        self.0.between(a, b)
    }

    /// See [`Distance::features`].
    pub fn features(&self, solution: &AnySolution, features: &mut Vec<u64>) -> bool {
        self.0.features(solution, features)
    }
}

trait Measure: Send + Sync {
    fn between(&self, a: &AnySolution, b: &AnySolution) -> f64;
    fn features(&self, solution: &AnySolution, features: &mut Vec<u64>) -> bool;
}

impl<D: Distance> Measure for D {
    fn between(&self, a: &AnySolution, b: &AnySolution) -> f64 {
        Distance::between(self, a.typed(), b.typed())
    }

    fn features(&self, solution: &AnySolution, features: &mut Vec<u64>) -> bool {
        Distance::features(self, solution.typed(), features)
    }
}

struct SumOfParts(Vec<(BoundDistance, BoundPart)>);

impl Measure for SumOfParts {
    fn between(&self, a: &AnySolution, b: &AnySolution) -> f64 {
        self.0.iter().map(|(distance, part)| distance.between(&part.read(a), &part.read(b))).sum()
    }

    fn features(&self, _: &AnySolution, _: &mut Vec<u64>) -> bool {
        false
    }
}

/// A problem's list of all its solutions, as studies hold it.
#[derive(Clone)]
pub struct BoundEnumeration(Arc<dyn Listing>);

impl BoundEnumeration {
    /// See [`Enumeration::count`].
    pub fn count(&self) -> f64 {
        self.0.count()
    }

    /// See [`Enumeration::solution`].
    pub fn solution(&self, index: u64) -> AnySolution {
        self.0.solution(index)
    }
}

trait Listing: Send + Sync {
    fn count(&self) -> f64;
    fn solution(&self, index: u64) -> AnySolution;
}

impl<E: Enumeration> Listing for E {
    fn count(&self) -> f64 {
        Enumeration::count(self)
    }

    fn solution(&self, index: u64) -> AnySolution {
        AnySolution::new(Enumeration::solution(self, index))
    }
}
