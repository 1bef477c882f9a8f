//! Algorithms, studies and their states, of any type.

use std::any::Any;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use super::reading_solutions_of;
use crate::base::{Error, Result};
use crate::model::archive::Front;
use crate::model::{Algorithm, Archive, Asynchronous, Findings, Step, Study, kind};
use crate::plugin::Slot;
use crate::runtime::asynchronous::AsynchronousLoop;
use crate::runtime::{BoundProblem, Individual, Search};

trait Live: Any + Send + erased_serde::Serialize {}

impl<T: Any + Send + Serialize> Live for T {}

/// The state of any algorithm. An algorithm that runs others keeps theirs in its own.
///
/// It is never saved as `null`, so an `Option` of it reads back as it was.
pub struct AnyState(StateForm);

/// How a state is saved whose own JSON is `null`, or would be taken for this.
#[derive(Serialize)]
struct Wrapped<'a> {
    #[serde(rename = "$state")]
    state: &'a StateForm,
}

const WRAPPED_START: &str = r#"{"$state":"#;

enum StateForm {
    Live(Box<dyn Live>),
    /// As a checkpoint had it. Only the algorithm knows the type, so it is read on first use.
    Saved(Box<RawValue>),
}

impl AnyState {
    fn typed<A: Algorithm>(&mut self, problem: &BoundProblem) -> Result<&mut A::State> {
        if let StateForm::Saved(json) = &self.0 {
            let state: A::State =
                reading_solutions_of(problem, || serde_json::from_str(json.get())).map_err(
                    |cause| {
                        Error::input(format!(
                            "the checkpoint does not suit the algorithm: {}",
                            crate::base::text::plainly(cause)
                        ))
                    },
                )?;
            self.0 = StateForm::Live(Box::new(state));
        }
        let state = match &mut self.0 {
            StateForm::Live(state) => (&mut **state as &mut dyn Any).downcast_mut(),
            StateForm::Saved(_) => None,
        };
        state.ok_or_else(|| Error::failure("an algorithm was given the state of another"))
    }
}

impl Serialize for AnyState {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut start = [0; WRAPPED_START.len()];
        // This breaks off as soon as `start` is full.
        let _ = serde_json::to_writer(&mut start[..], &self.0);
        if start.starts_with(b"null") || start == WRAPPED_START.as_bytes() {
            Wrapped { state: &self.0 }.serialize(out)
        } else {
            self.0.serialize(out)
        }
    }
}

impl Serialize for StateForm {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Live(state) => erased_serde::serialize(&**state, out),
            Self::Saved(json) => json.serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for AnyState {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let mut json = Box::<RawValue>::deserialize(input)?;
        let wrapped = json.get().strip_prefix(WRAPPED_START).and_then(|it| it.strip_suffix('}'));
        if let Some(state) = wrapped {
            json = RawValue::from_string(state.to_owned()).map_err(serde::de::Error::custom)?;
        }
        Ok(Self(StateForm::Saved(json)))
    }
}

/// An algorithm bound to a problem. Cloning shares it.
#[derive(Clone)]
pub struct BoundAlgorithm(Arc<dyn ErasedAlgorithm>, Option<Arc<dyn ErasedAlgorithm>>);

impl BoundAlgorithm {
    /// Wraps `algorithm`.
    pub fn new<A: Algorithm>(algorithm: A) -> Self {
        Self(Arc::new(TypedAlgorithm { algorithm, findings: None }), None)
    }

    /// This algorithm, with the `form` that runs in its place in an asynchronous search. The archive
    /// and the memory are still its own.
    #[must_use]
    pub fn or_asynchronous(self, form: impl Asynchronous) -> Self {
        Self(self.0, Some(Self::new(AsynchronousLoop(form)).0))
    }

    /// Whether it can run in an asynchronous search.
    pub fn is_asynchronous(&self) -> bool {
        self.1.is_some() || self.0.is_asynchronous()
    }

    /// The form that runs in `search`.
    fn form(&self, search: &Search) -> &dyn ErasedAlgorithm {
        &**self.1.as_ref().filter(|_| search.is_asynchronous()).unwrap_or(&self.0)
    }

    /// See [`Algorithm::init`].
    pub fn init(&self, search: &mut Search) -> Result<AnyState> {
        if search.is_asynchronous() && !self.is_asynchronous() {
            return Err(Error::input("the algorithm that was chosen has no asynchronous form"));
        }
        self.form(search).init(search)
    }

    /// As [`init`](Self::init), for an algorithm that [inherits](Search::inherited) `members`.
    pub fn init_from(&self, members: &[Individual], search: &mut Search) -> Result<AnyState> {
        search.inheriting(members, |search| self.init(search))
    }

    /// See [`Algorithm::members`].
    pub fn members(&self, state: &mut AnyState, search: &Search) -> Result<Vec<Individual>> {
        self.form(search).members(state, search)
    }

    /// Offers `newcomers` to the archive, and has the algorithm [admit](Algorithm::admit) them.
    pub fn admit(
        &self,
        state: &mut AnyState,
        newcomers: &[Individual],
        search: &mut Search,
    ) -> Result<()> {
        if newcomers.is_empty() {
            return Ok(());
        }
        search.offer(newcomers);
        self.form(search).admit(state, newcomers, search)
    }

    /// See [`Algorithm::step`].
    pub fn step(&self, state: &mut AnyState, search: &mut Search) -> Result<Step> {
        self.form(search).step(state, search)
    }

    /// See [`Algorithm::memory`].
    pub fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        self.0.memory(problem, evaluations)
    }

    pub(crate) fn archive(&self) -> Option<&Slot<kind::Archive>> {
        self.0.archive()
    }

    /// An empty archive of the kind that it asks for.
    pub(crate) fn new_archive(&self, problem: &BoundProblem) -> Result<Box<dyn Archive>> {
        self.archive().map_or_else(|| Ok(Box::new(Front::default()) as _), |it| it.bind(problem))
    }

    /// Its archive, if that keeps dominated solutions, which no front can stand in for.
    pub(crate) fn archive_of_cells(&self, problem: &BoundProblem) -> Option<Slot<kind::Archive>> {
        self.archive()
            .filter(|slot| slot.bind(problem).is_ok_and(|it| it.keeps_dominated()))
            .cloned()
    }

    pub(crate) fn progress(&self, state: &AnyState) -> Option<f64> {
        self.0.progress(state)
    }

    pub(crate) fn is_study(&self) -> bool {
        self.0.is_study()
    }

    pub(crate) fn findings(
        &self,
        state: &mut AnyState,
        search: &mut Search,
    ) -> Result<Option<Findings>> {
        self.0.findings(state, search)
    }
}

/// A study bound to a problem.
#[derive(Clone)]
pub struct BoundStudy(BoundAlgorithm);

impl BoundStudy {
    /// Wraps `study`.
    pub fn new<S: Study>(study: S) -> Self {
        let study = TypedAlgorithm { algorithm: study, findings: Some(S::findings) };
        Self(BoundAlgorithm(Arc::new(study), None))
    }

    /// The study as a [`Solver`](crate::Solver) runs it; the outcome then has findings.
    pub fn into_algorithm(self) -> BoundAlgorithm {
        self.0
    }
}

trait ErasedAlgorithm: Send + Sync {
    fn init(&self, search: &mut Search) -> Result<AnyState>;
    fn step(&self, state: &mut AnyState, search: &mut Search) -> Result<Step>;
    fn members(&self, state: &mut AnyState, search: &Search) -> Result<Vec<Individual>>;
    fn admit(&self, state: &mut AnyState, new: &[Individual], search: &mut Search) -> Result<()>;
    fn archive(&self) -> Option<&Slot<kind::Archive>>;
    fn progress(&self, state: &AnyState) -> Option<f64>;
    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64;
    fn is_asynchronous(&self) -> bool;
    fn is_study(&self) -> bool;
    fn findings(&self, state: &mut AnyState, search: &mut Search) -> Result<Option<Findings>>;
}

type Conclude<A> = fn(&A, &<A as Algorithm>::State, &mut Search) -> Result<Findings>;

struct TypedAlgorithm<A: Algorithm> {
    algorithm: A,
    findings: Option<Conclude<A>>,
}

impl<A: Algorithm> ErasedAlgorithm for TypedAlgorithm<A> {
    fn init(&self, search: &mut Search) -> Result<AnyState> {
        Ok(AnyState(StateForm::Live(Box::new(self.algorithm.init(search)?))))
    }

    fn step(&self, state: &mut AnyState, search: &mut Search) -> Result<Step> {
        self.algorithm.step(state.typed::<A>(search.problem())?, search)
    }

    fn members(&self, state: &mut AnyState, search: &Search) -> Result<Vec<Individual>> {
        self.algorithm.members(state.typed::<A>(search.problem())?, search)
    }

    fn admit(&self, state: &mut AnyState, new: &[Individual], search: &mut Search) -> Result<()> {
        self.algorithm.admit(state.typed::<A>(search.problem())?, new, search)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        self.algorithm.archive()
    }

    fn progress(&self, state: &AnyState) -> Option<f64> {
        let StateForm::Live(state) = &state.0 else { return None };
        self.algorithm.progress((&**state as &dyn Any).downcast_ref()?)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        self.algorithm.memory(problem, evaluations)
    }

    fn is_asynchronous(&self) -> bool {
        self.algorithm.is_asynchronous()
    }

    fn is_study(&self) -> bool {
        self.findings.is_some()
    }

    fn findings(&self, state: &mut AnyState, search: &mut Search) -> Result<Option<Findings>> {
        let Some(findings) = self.findings else { return Ok(None) };
        findings(&self.algorithm, state.typed::<A>(search.problem())?, search).map(Some)
    }
}
