//! The `state-encoding` plugin: how a recipe names a machine.

use std::collections::BTreeMap;
use std::path::PathBuf;

use heurikit_framework::prelude::*;

use crate::formats::kiss2;
use crate::generate::RandomMachine;
use crate::instance::machine::Machine;
use crate::instance::{Instance, MOST_BITS};
use crate::logic::{Synthesiser, SynthesiserSpec};
use crate::objectives::{EncodingObjective, StateEncoding};

/// Codes for the states of a finite state machine, such that as many next-state bits as possible
/// depend on the state alone. Their number, `weight`, is maximised. Or codes for the least `logic`.
///
/// Give one of `instance`, `successors` and `generate`.
#[plugin(kind::Problem, "state-encoding")]
struct StateEncodingSpec {
    /// A KISS2 file, or a BLIF file with a KISS2 section.
    instance: Option<PathBuf>,
    /// The successors of each state, such as `{ a1 = ["a1", "a2"], a2 = ["a1"] }`.
    successors: Option<BTreeMap<String, Vec<String>>>,
    /// A random machine that has an encoding which reaches the upper bound.
    generate: Option<RandomMachine>,
    /// The length of a code. The least that tells the states apart if left out.
    #[param(min = 1, max = MOST_BITS)]
    bits: Option<u32>,
    /// Whether a state may have several codes.
    #[param(default = false)]
    multiple_codes: bool,
    /// What to optimise, in the order of the results.
    #[param(non_empty, toml = "['weight']")]
    objectives: Vec<EncodingObjective>,
    /// Whether unused codes and open bits are free, and not 0, in the exported logic and in its
    /// estimate, where that gives less logic.
    #[param(default = false)]
    dont_cares: bool,
    /// A command that measures `logic`, in place of the estimate.
    synthesiser: Option<SynthesiserSpec>,
}

impl Spec<kind::Problem> for StateEncodingSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let (machine, notes) = match (&self.instance, &self.successors, &self.generate) {
            (Some(path), None, None) => kiss2::read(&Text::read(path)?)?,
            (None, Some(lists), None) => (Machine::from_lists(lists)?, Vec::new()),
            (None, None, Some(generate)) => (generate.plant().0, Vec::new()),
            _ => {
                let message =
                    "the problem needs exactly one of `instance`, `successors` and `generate`";
                return Err(Error::input(message).help(
                    "to replace the whole table: \
                     --set 'problem={type=\"state-encoding\", instance=\"FILE\"}'",
                ));
            }
        };
        let instance = Arc::new(Instance::new(machine, self.bits, self.multiple_codes)?);
        let objectives = self.objectives.clone();
        if (1..objectives.len()).any(|at| objectives[..at].contains(&objectives[at])) {
            return Err(Error::parameter("objectives", "an objective is listed twice"));
        }
        let synthesiser = self.synthesiser.as_ref().map(Synthesiser::new).transpose()?;
        let (dont_cares, estimator) = (self.dont_cares, Default::default());
        let problem =
            StateEncoding { instance, notes, objectives, dont_cares, synthesiser, estimator };
        match (&problem.synthesiser, problem.minimises_logic()) {
            (Some(_), false) => {
                return Err(Error::parameter(
                    "synthesiser",
                    "it measures `logic`, which is not among the `objectives`",
                ));
            }
            (None, true) => drop(problem.estimator()?),
            _ if dont_cares => drop(problem.estimator()?),
            _ => {}
        }
        BoundProblem::new(problem)
    }
}
