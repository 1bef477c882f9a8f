//! What a problem has to say, and what it may offer besides.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::base::text::Text;
use crate::base::{Error, Result};
use crate::model::{Constraint, Evaluation, Objective, Representation, Space};
use crate::runtime::{Cache, Capabilities, Executor, Sources};

/// An instance of an optimisation problem. The first three methods are all that a search needs.
pub trait Problem: Send + Sync + Sized + 'static {
    /// The representation of its solutions.
    type Solution: Representation;

    /// The objectives, in the order in which [`evaluate`](Self::evaluate) reports them.
    fn objectives(&self) -> Vec<Objective>;

    /// The set of well-formed solutions.
    fn space(&self) -> Space<Self::Solution>;

    /// Scores `solution`. A value that is not finite ends the run with an error.
    fn evaluate(&self, solution: &Self::Solution) -> Evaluation;

    /// The named constraints, in the order of [`Evaluation::with_constraints`]. By default, none.
    fn constraints(&self) -> Vec<Constraint> {
        Vec::new()
    }

    /// As [`evaluate`](Self::evaluate), which it calls by default, for an evaluation that can take
    /// long. `cancelled` turns true when the time is up or the run is ending; answer
    /// [`Evaluation::skipped`] then, which counts neither as an evaluation nor as a failure.
    fn evaluate_until(
        &self,
        solution: &Self::Solution,
        _cancelled: &dyn Fn() -> bool,
    ) -> Evaluation {
        self.evaluate(solution)
    }

    /// Scores many solutions in one call, such as a whole generation, and answers in their order.
    /// `cancelled` is as in [`evaluate_until`](Self::evaluate_until).
    ///
    /// The default, `None`, says that the problem has no such call. It is then not asked again, and
    /// the solutions are evaluated one by one, on several threads where that pays. A search that
    /// has one solution at a time, such as annealing, always evaluates it alone.
    fn evaluate_batch(
        &self,
        _solutions: &[&Self::Solution],
        _cancelled: &dyn Fn() -> bool,
    ) -> Option<Vec<Evaluation>> {
        None
    }

    /// Where a run is to submit its solutions and collect their answers, in place of calling the
    /// methods above. Each run asks once. By default, nowhere.
    fn executor(&self) -> Option<Box<dyn Executor<Self::Solution>>> {
        None
    }

    /// The answers that need not be worked out again. By default, none are remembered.
    fn cache(&self) -> Option<Arc<Cache>> {
        None
    }

    /// The files that the model consists of, beyond those that its recipe names. A run that is
    /// resumed, a benchmark and a tuning notice when one has changed.
    fn sources(&self) -> Sources {
        Sources::default()
    }

    /// Has the model finish any files that it writes, which then show as none of its
    /// [`sources`](Self::sources). By default, nothing.
    fn finish_writing(&self) {}

    /// Whether a solution scores differently each time, as in a simulation. Every run is then
    /// [noisy](crate::Solver::noisy). By default, false.
    fn is_noisy(&self) -> bool {
        false
    }

    /// As [`evaluate_until`](Self::evaluate_until), which it calls by default, for a solution that
    /// a noisy run wants another draw of. A problem with a cache of its own making has to pass it by.
    fn evaluate_again(
        &self,
        solution: &Self::Solution,
        cancelled: &dyn Fn() -> bool,
    ) -> Evaluation {
        self.evaluate_until(solution, cancelled)
    }

    /// Offers what some loops need: a construction graph, a neighbourhood, a distance. What it
    /// leaves out comes from its [representation](Representation::capabilities).
    fn capabilities(self: &Arc<Self>) -> Capabilities<Self::Solution> {
        Capabilities::new()
    }

    /// Objective values that no solution can beat. The search stops on reaching them.
    fn bound(&self) -> Option<Vec<f64>> {
        None
    }

    /// Points spread over the true Pareto front, where that is known: a few thousand at most, in
    /// their natural sign, with the extremes of each objective among them. Benchmarks and tuning
    /// measure against it, and reports draw it. No search sees it.
    fn true_front(&self) -> Option<Vec<Vec<f64>>> {
        None
    }

    /// What the user should know about how the instance was read. Each note is shown once.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Facts about the instance, for `problem` in `result.json` and for the report.
    fn facts(&self) -> Map<String, Value> {
        Map::new()
    }

    /// A breakdown of the score of `solution`, for `details` in `heurikit evaluate`.
    fn details(&self, _solution: &Self::Solution) -> Map<String, Value> {
        Map::new()
    }

    /// `solution` as `result.json` shows it. By default, its serde form.
    fn encode(&self, solution: &Self::Solution) -> Value {
        serde_json::to_value(solution).unwrap_or_default()
    }

    /// The inverse of [`encode`](Self::encode).
    fn decode(&self, json: Value) -> Result<Self::Solution> {
        serde_json::from_value(json).map_err(|cause| {
            Error::input(format!("this is not a solution: {}", crate::base::text::plainly(cause)))
        })
    }

    /// Reads a solution file in the field's own format. By default, the JSON form.
    fn read_solution(&self, text: &Text) -> Result<Self::Solution> {
        self.decode(text.json()?).map_err(|error| error.in_file(text.path()))
    }

    /// The files for `solution`; the first is one that [`read_solution`](Self::read_solution)
    /// reads. By default, the JSON form.
    fn write_solution(&self, solution: &Self::Solution) -> Vec<OutputFile> {
        vec![OutputFile::new("json", format!("{}\n", self.encode(solution)))]
    }

    /// Pictures of `solution` for the report. By default, those of its representation.
    fn figures(&self, solution: &Self::Solution) -> Vec<Figure> {
        solution.figures()
    }
}

/// How far apart two solutions are, for landscape analysis.
pub trait Distance: Send + Sync + 'static {
    /// The representation that it measures.
    type Solution: Representation;

    /// A symmetric distance, 0 for solutions that are the same but for a symmetry.
    fn between(&self, a: &Self::Solution, b: &Self::Solution) -> f64;

    /// A shortcut that spares a study from comparing all pairs. If a solution is a set of features,
    /// such as a tour's edges, and the distance is half the number of features that only one of the
    /// two has, this appends a number for each feature, none twice, and gives true. By default it
    /// gives false.
    fn features(&self, _solution: &Self::Solution, _features: &mut Vec<u64>) -> bool {
        false
    }
}

/// All the solutions of a small instance, by number, for exhaustive studies.
pub trait Enumeration: Send + Sync + 'static {
    /// The representation that it lists.
    type Solution: Representation;

    /// How many solutions there are, counting symmetric ones once. It is exact below 2^53, and may
    /// be infinite.
    fn count(&self) -> f64;

    /// The solution numbered `index`, from 0 and below the count.
    fn solution(&self, index: u64) -> Self::Solution;
}

/// What a problem's spec is bound to: what the rest of the recipe is to do with it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Setup {
    pub(crate) study: Option<&'static str>,
    pub(crate) study_spec: Option<std::any::TypeId>,
    pub(crate) only_reads: bool,
}

impl Setup {
    /// A problem is bound in no place.
    pub(crate) fn within(&self, _location: &str) -> Option<Self> {
        None
    }

    /// The type of the recipe's study, if it has one. A study may need less of a problem than a
    /// search does.
    pub fn study(&self) -> Option<&str> {
        self.study
    }

    /// Whether the problem is wanted only to read stored solutions by, and will evaluate nothing.
    pub fn only_reads(&self) -> bool {
        self.only_reads
    }

    /// Whether the recipe's study is the plugin whose spec is `S`.
    pub fn has_study<S: 'static>(&self) -> bool {
        self.study_spec == Some(std::any::TypeId::of::<S>())
    }
}

/// A file for the result folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutputFile {
    /// For a solution, what follows its number and a dot, such as `tour`. For a study, the whole
    /// file name.
    pub name: String,
    /// What the file holds.
    pub content: String,
}

impl OutputFile {
    /// A file called `name`, or ending in it for a solution.
    pub fn new(name: impl Into<String>, content: impl Into<String>) -> Self {
        Self { name: name.into(), content: content.into() }
    }
}

/// A picture or table for the report.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figure {
    /// The heading, as plain text.
    pub title: String,
    /// HTML or inline SVG. It goes into the page as it is, so names in it must be escaped.
    pub html: String,
}

impl Figure {
    /// A figure with a plain-text `title` and escaped `html`.
    pub fn new(title: impl Into<String>, html: impl Into<String>) -> Self {
        Self { title: title.into(), html: html.into() }
    }
}
