//! What `auto` knows when it chooses.

use std::fmt;

use heurikit_framework::text::counted;
use heurikit_framework::{Axis, Forecast, Part, Search};
use heurikit_operators::{
    BitVector, ChoiceVector, Groups, IntegerVector, Permutation, RealVector, Shares, Subset,
};
use heurikit_parts::Profile;

use super::parts::ArchiveSpec;
use super::{labels, polarity};
use crate::numeric::{self, Cube};

/// Up to this many evaluations, it is worth remembering each so as not to repeat it.
const MOST_REMEMBERED: u64 = 2000;
/// Among more reals than this CMA-ES never draws a point twice, and hashing each would take long.
const MANY_REALS: u64 = 1000;
/// With so many options to a choice, the cost may well count those in use.
const MANY_OPTIONS: usize = 16;
/// The seconds of an evaluation from which a model of the objective saves more time than it takes.
const WORTH_MODELLING: f64 = 0.5e-3;

/// The representations that `auto` has moves for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum VariableKind {
    Permutation,
    Bits,
    Choices,
    Integers,
    Reals,
    Subset,
    Groups,
    Shares,
    Other,
}

impl VariableKind {
    pub(super) fn of(part: &Part) -> Self {
        let known = [
            (part.is::<Permutation>(), Self::Permutation),
            (part.is::<BitVector>(), Self::Bits),
            (part.is::<ChoiceVector>(), Self::Choices),
            (part.is::<IntegerVector>(), Self::Integers),
            (part.is::<RealVector>(), Self::Reals),
            (part.is::<Subset>(), Self::Subset),
            (part.is::<Groups>(), Self::Groups),
            (part.is::<Shares>(), Self::Shares),
        ];
        known.into_iter().find(|it| it.0).map_or(Self::Other, |it| it.1)
    }
}

pub(super) struct Traits {
    pub(super) parts: Vec<Part>,
    /// The variables, if they are all numbers and do not behave as labels; none otherwise.
    pub(super) axes: Vec<Axis>,
    /// Those of the axes that are free to vary.
    pub(super) cube: Cube,
    /// Whether most variables are labels with many values.
    pub(super) has_many_labels: bool,
    /// The bits whose 0 does what the 1 of most others does.
    pub(super) inverted: Vec<usize>,
    pub(super) objectives: usize,
    pub(super) is_constrained: bool,
    pub(super) constraints: usize,
    pub(super) has_neighbourhood: bool,
    /// That of a cost in parts.
    pub(super) profile: Option<Profile>,
    /// Those that the limits allow; `None` if there is no telling.
    pub(super) evaluations: Option<u64>,
    /// Whether there is a limit on evaluations or on time, to cool over.
    pub(super) has_budget: bool,
    forecast: Option<Forecast>,
    /// Whether it has to choose as release 0.1.1 did; see [`Search::starts_as_saved`].
    pub(super) starts_as_saved: bool,
    pub(super) has_warm_start: bool,
    /// How many results it starts with: known ones, the warm start, or those of an earlier phase.
    pub(super) given: usize,
    pub(super) is_asynchronous: bool,
    pub(super) parallel: usize,
    /// The neighbours that a local search evaluates in one call, if the model takes a batch.
    pub(super) batch: Option<usize>,
    pub(super) archive: ArchiveSpec,
    /// How often populations are to be halved, where memory is short.
    pub(super) halvings: u32,
}

impl Traits {
    pub(super) fn new(search: &mut Search, parallel: usize, archive: ArchiveSpec) -> Self {
        let (problem, budget) = (search.problem().clone(), search.budget());
        let given = numeric::given(search).count();
        let (parts, is_asynchronous) = (problem.parts(), search.is_asynchronous());
        // No search of parts is asynchronous, and a profile takes evaluations.
        let profile = if is_asynchronous { None } else { Profile::of(search) };
        let has_neighbourhood = problem.has_neighbourhood() && profile != Some(Profile::Numbers);
        // The time of a full evaluation says nothing of a neighbourhood's deltas.
        let forecast = if has_neighbourhood { None } else { search.forecast(parallel) };
        let size: usize = parts.iter().map(|part| part.size).sum();
        let has_order = parts.iter().any(Part::is::<Permutation>);
        let axes = problem.axes().ok().filter(|axes| !has_order && axes.len() >= size);
        let (objectives, evaluations) =
            (problem.objectives().len(), forecast.map(|it| it.evaluations).or(budget));
        let is_open = objectives == 1 && !has_neighbourhood && !search.starts_as_saved();
        let axes = axes.unwrap_or_default();
        let are_labels = is_open && labels::are_most(&axes, evaluations, search);
        let is_wide = |axis: &&Axis| matches!(axis, Axis::Choice { options: MANY_OPTIONS.. });
        let has_many_labels = are_labels || 2 * axes.iter().filter(is_wide).count() > size;
        let axes = if are_labels { Vec::new() } else { axes };
        let conditions = if axes.is_empty() { Vec::new() } else { problem.conditions() };
        // What is evaluated here is not among the solutions that a short search remembers.
        let is_long = evaluations.is_none_or(|budget| budget > MOST_REMEMBERED);
        let inverted = (is_open && is_long).then(|| polarity::inverted(evaluations, search));
        Self {
            inverted: inverted.flatten().unwrap_or_default(),
            parts,
            cube: Cube::new(&axes).under(&conditions),
            axes,
            has_many_labels,
            objectives,
            constraints: problem.constraints().len(),
            is_constrained: !problem.constraints().is_empty(),
            has_neighbourhood,
            evaluations,
            profile,
            has_budget: search.progress().is_some(),
            forecast,
            starts_as_saved: search.starts_as_saved(),
            has_warm_start: search.has_warm_start(),
            given,
            is_asynchronous,
            parallel,
            batch: None,
            archive,
            halvings: 0,
        }
    }

    /// A larger batch shares the cost of a call among more solutions, and learns less from each.
    pub(super) fn ask_for_batches(&mut self) {
        let affordable = self.evaluations.map_or(usize::MAX, |it| it.isqrt() as usize / 5);
        self.batch = Some(affordable.clamp(2, 32).max(self.parallel));
        self.parallel = affordable.clamp(2, 8).max(self.parallel);
    }

    /// The local searches that run side by side.
    pub(super) fn chains(&self) -> usize {
        if self.batch.is_some() { 1 } else { self.parallel }
    }

    /// The decisions in a solution.
    pub(super) fn size(&self) -> u64 {
        self.parts.iter().map(|part| part.size as u64).sum()
    }

    /// The moves that a cooling needs: some times the neighbours of a solution.
    pub(super) fn cooling_moves(&self) -> u64 {
        let neighbours = |part: &Part| match VariableKind::of(part) {
            VariableKind::Permutation if !self.has_neighbourhood => (part.size as u64).pow(2) / 2,
            _ => 8 * part.size as u64,
        };
        // A representation that does not say its size is taken to be of a middling one.
        let least = if self.size() > 1 { 1000 } else { 20_000 };
        (30 * self.parts.iter().map(neighbours).sum::<u64>()).clamp(least, 1 << 40)
    }

    pub(super) fn has_reals(&self) -> bool {
        self.parts.iter().any(|part| part.is::<RealVector>() || part.is::<Shares>())
    }

    /// Whether at least half the variables are real numbers.
    pub(super) fn is_continuous(&self) -> bool {
        let reals = self.axes.iter().filter(|axis| !axis.is_discrete()).count();
        reals > 0 && 2 * reals >= self.axes.len()
    }

    /// Whether the budget is known to be below `evaluations`.
    pub(super) fn has_less_than(&self, evaluations: u64) -> bool {
        self.evaluations.is_some_and(|budget| budget < evaluations)
    }

    pub(super) fn can_remember(&self) -> bool {
        self.has_less_than(MOST_REMEMBERED + 1)
    }

    /// Whether to remember every score, so that no solution is evaluated twice. That rules out local
    /// searches side by side.
    pub(super) fn avoids_repeats(&self) -> bool {
        let never_repeats =
            self.objectives == 1 && self.is_continuous() && self.size() > MANY_REALS;
        self.can_remember() && !self.has_neighbourhood && !never_repeats && !self.starts_as_saved
    }

    /// The seconds that an evaluation takes; 0 if it has not been timed.
    pub(super) fn seconds_each(&self) -> f64 {
        self.forecast.map_or(0.0, |it| it.seconds_each)
    }

    /// Whether there is time to fit a model of the objective between evaluations.
    pub(super) fn has_time_to_model(&self) -> bool {
        self.forecast.is_none_or(|it| it.seconds_each >= WORTH_MODELLING)
    }
}

impl fmt::Display for Traits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = match &self.parts[..] {
            [part @ Part { representation, size, .. }] => match VariableKind::of(part) {
                VariableKind::Permutation => format!("a permutation of {size}"),
                VariableKind::Bits => counted(*size, "bit"),
                VariableKind::Subset => format!("a subset of up to {size}"),
                VariableKind::Groups => format!("{} in groups", counted(*size, "item")),
                VariableKind::Shares => counted(*size, "share"),
                VariableKind::Other => format!("{representation} solutions"),
                _ => counted(*size, &format!("{representation} variable")),
            },
            parts => format!("solutions of {} parts", parts.len()),
        };
        write!(out, "{variables} with {}", counted(self.objectives, "objective"))?;
        let Some(evaluations) = self.evaluations else { return Ok(()) };
        let about = if self.forecast.is_some() { "about " } else { "" };
        write!(out, " in {about}{}", counted(evaluations, "evaluation"))
    }
}
