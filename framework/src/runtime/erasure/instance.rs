//! The adapter that takes a typed problem behind one object-safe trait.

use std::sync::Arc;

use serde_json::{Map, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::operator::batched;
use crate::base::text::Text;
use crate::base::{Result, Rng};
use crate::model::operator::VaryBatch;
use crate::model::{
    Axis, Condition, Evaluation, Figure, OutputFile, Problem, Representation, Space,
};
use crate::runtime::evaluation::{AnyExecutor, Cache, Sources, erase};
use crate::runtime::{AnySolution, Draft, Individual, Part, Projection};

/// [`Problem`] and its [`Representation`], object-safe.
pub(crate) trait ErasedProblem: Send + Sync {
    fn random(&self, rng: &mut Rng) -> AnySolution;
    fn adopt(&self, solution: &mut AnySolution) -> Result<(), String>;
    fn evaluate_again(&self, solution: &AnySolution, cancelled: &dyn Fn() -> bool) -> Evaluation;
    fn executor(&self) -> Option<AnyExecutor>;
    fn cache(&self) -> Option<Arc<Cache>>;
    fn sources(&self) -> Sources;
    fn finish_writing(&self);
    fn fingerprint(&self, solution: &AnySolution) -> u64;
    fn is_noisy(&self) -> bool;
    fn whole(&self) -> Part;
    fn parts(&self) -> Vec<Projection<AnySolution>>;
    fn axes(&self) -> Option<Vec<Axis>>;
    fn conditions(&self) -> Vec<Condition>;
    /// Some solution in its JSON form, with every variable active.
    fn template(&self) -> Value;
    fn read_numbers(&self, solution: &AnySolution, numbers: &mut Vec<f64>);
    fn natural_bounds(&self) -> Vec<(f64, f64)>;
    fn read_natural_values(&self, solution: &AnySolution, values: &mut Vec<f64>);
    fn with_numbers(&self, solution: &AnySolution, numbers: &[f64]) -> AnySolution;
    fn evaluate(&self, solution: &AnySolution, cancelled: &dyn Fn() -> bool) -> Evaluation;
    fn evaluate_batch(
        &self,
        solutions: &[&AnySolution],
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Vec<Evaluation>>;
    fn check(&self, solution: &AnySolution) -> Result<(), String>;
    fn mutate(&self, solution: &mut AnySolution, rng: &mut Rng);
    /// Adds to `drafts` an unscored copy of each of the `chosen` members, in the memory of `spares`
    /// while they last.
    fn copy(
        &self,
        members: &[Individual],
        chosen: &[usize],
        spares: &mut Vec<AnySolution>,
        drafts: &mut Vec<Draft>,
    );
    fn batch_mutation(&self) -> Option<Box<VaryBatch>>;
    fn cross(&self, a: &mut AnySolution, b: &mut AnySolution, rng: &mut Rng);
    fn true_front(&self) -> Option<Vec<Vec<f64>>>;
    fn notes(&self) -> Vec<String>;
    fn facts(&self) -> Map<String, Value>;
    fn details(&self, solution: &AnySolution) -> Map<String, Value>;
    fn encode(&self, solution: &AnySolution) -> Value;
    fn decode(&self, json: Value) -> Result<AnySolution>;
    fn read_solution(&self, text: &Text) -> Result<AnySolution>;
    fn write_solution(&self, solution: &AnySolution) -> Vec<OutputFile>;
    fn figures(&self, solution: &AnySolution) -> Vec<Figure>;
    fn restore(
        &self,
        input: &mut dyn erased_serde::Deserializer,
    ) -> erased_serde::Result<AnySolution>;
}

pub(super) struct TypedProblem<P: Problem> {
    pub(super) problem: Arc<P>,
    pub(super) space: Arc<Space<P::Solution>>,
}

impl<P: Problem> ErasedProblem for TypedProblem<P> {
    fn random(&self, rng: &mut Rng) -> AnySolution {
        AnySolution::new(P::Solution::random(&self.space, rng))
    }

    fn adopt(&self, solution: &mut AnySolution) -> Result<(), String> {
        solution.typed_mut::<P::Solution>().adopt(&self.space)
    }

    fn evaluate_again(&self, solution: &AnySolution, cancelled: &dyn Fn() -> bool) -> Evaluation {
        self.problem.evaluate_again(solution.typed(), cancelled)
    }

    fn executor(&self) -> Option<AnyExecutor> {
        self.problem.executor().map(erase)
    }

    fn cache(&self) -> Option<Arc<Cache>> {
        self.problem.cache()
    }

    fn sources(&self) -> Sources {
        self.problem.sources()
    }

    fn finish_writing(&self) {
        self.problem.finish_writing();
    }

    fn fingerprint(&self, solution: &AnySolution) -> u64 {
        // Postcard is ten times as quick as JSON, but takes no list of an unknown length.
        let bytes = Vec::with_capacity(1 << 10);
        postcard::to_extend(solution.typed::<P::Solution>(), bytes)
            .map_or_else(|_| solution.hash(), |bytes| xxh3_64(&bytes))
    }

    fn is_noisy(&self) -> bool {
        self.problem.is_noisy()
    }

    fn whole(&self) -> Part {
        Part::new::<P::Solution>(String::new(), &self.space)
    }

    fn parts(&self) -> Vec<Projection<AnySolution>> {
        P::Solution::parts(&self.space).into_iter().map(Projection::erase).collect()
    }

    fn axes(&self) -> Option<Vec<Axis>> {
        P::Solution::axes(&self.space)
    }

    fn conditions(&self) -> Vec<Condition> {
        P::Solution::conditions(&self.space)
    }

    fn template(&self) -> Value {
        let mut solution = P::Solution::random(&self.space, &mut Rng::new(0));
        solution.activate_all();
        self.problem.encode(&solution)
    }

    fn read_numbers(&self, solution: &AnySolution, numbers: &mut Vec<f64>) {
        solution.typed::<P::Solution>().read_numbers(&self.space, numbers);
    }

    fn natural_bounds(&self) -> Vec<(f64, f64)> {
        P::Solution::natural_bounds(&self.space)
    }

    fn read_natural_values(&self, solution: &AnySolution, values: &mut Vec<f64>) {
        solution.typed::<P::Solution>().read_natural_values(&self.space, values);
    }

    fn with_numbers(&self, solution: &AnySolution, numbers: &[f64]) -> AnySolution {
        let mut copy = solution.typed::<P::Solution>().clone();
        copy.write_numbers(&self.space, &mut numbers.iter());
        AnySolution::new(copy)
    }

    fn evaluate(&self, solution: &AnySolution, cancelled: &dyn Fn() -> bool) -> Evaluation {
        self.problem.evaluate_until(solution.typed(), cancelled)
    }

    fn evaluate_batch(
        &self,
        solutions: &[&AnySolution],
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Vec<Evaluation>> {
        let typed: Vec<_> = solutions.iter().map(|solution| solution.typed()).collect();
        self.problem.evaluate_batch(&typed, cancelled)
    }

    fn check(&self, solution: &AnySolution) -> Result<(), String> {
        let other_type = || format!("this is not a {} solution", P::Solution::NAME);
        solution.get::<P::Solution>().ok_or_else(other_type)?.check(&self.space)
    }

    fn mutate(&self, solution: &mut AnySolution, rng: &mut Rng) {
        solution.typed_mut::<P::Solution>().mutate(&self.space, rng);
    }

    fn copy(
        &self,
        members: &[Individual],
        chosen: &[usize],
        spares: &mut Vec<AnySolution>,
        drafts: &mut Vec<Draft>,
    ) {
        drafts.extend(chosen.iter().map(|&member| {
            Draft::from(members[member].solution().clone_into_spare::<P::Solution>(spares.pop()))
        }));
    }

    fn batch_mutation(&self) -> Option<Box<VaryBatch>> {
        let space = Arc::clone(&self.space);
        batched(move |batch, streams| P::Solution::mutate_batch(batch, &space, streams))
    }

    fn cross(&self, a: &mut AnySolution, b: &mut AnySolution, rng: &mut Rng) {
        a.typed_mut::<P::Solution>().cross(b.typed_mut(), &self.space, rng);
    }

    fn true_front(&self) -> Option<Vec<Vec<f64>>> {
        self.problem.true_front()
    }

    fn notes(&self) -> Vec<String> {
        self.problem.notes()
    }

    fn facts(&self) -> Map<String, Value> {
        self.problem.facts()
    }

    fn details(&self, solution: &AnySolution) -> Map<String, Value> {
        self.problem.details(solution.typed())
    }

    fn encode(&self, solution: &AnySolution) -> Value {
        self.problem.encode(solution.typed())
    }

    fn decode(&self, json: Value) -> Result<AnySolution> {
        self.problem.decode(json).map(AnySolution::new)
    }

    fn read_solution(&self, text: &Text) -> Result<AnySolution> {
        self.problem.read_solution(text).map(AnySolution::new)
    }

    fn write_solution(&self, solution: &AnySolution) -> Vec<OutputFile> {
        self.problem.write_solution(solution.typed())
    }

    fn figures(&self, solution: &AnySolution) -> Vec<Figure> {
        self.problem.figures(solution.typed())
    }

    fn restore(
        &self,
        input: &mut dyn erased_serde::Deserializer,
    ) -> erased_serde::Result<AnySolution> {
        erased_serde::deserialize::<P::Solution>(input).map(AnySolution::new)
    }
}
