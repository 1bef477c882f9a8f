//! An algorithm that chooses another, as a recipe would name it.

use serde::{Deserialize, Serialize};

use super::{Algorithm, AnyState, BoundAlgorithm, BoundProblem, Search, Step, kind};
use crate::base::{Error, Result};
use crate::plugin::{Slot, parse_value_at};

/// An algorithm that was chosen for a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Chosen {
    /// The dotted key of the recipe that it stands in for, such as `algorithm`.
    pub slot: String,
    /// The algorithm, as an inline TOML table.
    pub algorithm: String,
    /// What it is and why, in a line.
    pub summary: String,
}

impl BoundAlgorithm {
    /// An algorithm that runs another, which `choose` picks when the search starts and gives as its
    /// TOML and a summary. The choice is recorded in the result, and holds across a resume.
    ///
    /// The `archive` is needed earlier, so it is given here; the TOML should name the same.
    pub fn chosen_by(
        problem: &BoundProblem,
        archive: Slot<kind::Archive>,
        choose: impl Fn(&Search) -> Result<(String, String)> + Send + Sync + 'static,
    ) -> Self {
        Self::new(Chooser { slot: problem.new_place(), archive, choose })
    }
}

struct Chooser<F> {
    slot: String,
    archive: Slot<kind::Archive>,
    choose: F,
}

#[derive(Serialize, Deserialize)]
struct Running {
    toml: String,
    #[serde(skip)]
    algorithm: Option<BoundAlgorithm>,
    state: AnyState,
}

impl<F> Chooser<F> {
    fn bind(&self, toml: &str, search: &Search) -> Result<BoundAlgorithm> {
        parse_value_at::<Slot<kind::Algorithm>>(&self.slot, toml)?.bind(search.problem())
    }
}

impl<F: Fn(&Search) -> Result<(String, String)> + Send + Sync + 'static> Algorithm for Chooser<F> {
    type State = Running;

    fn init(&self, search: &mut Search) -> Result<Running> {
        // Phases that repeat start it again, and what its learners remember has to go on fitting.
        let toml = match search.chosen.iter().find(|chosen| chosen.slot == self.slot) {
            Some(chosen) => chosen.algorithm.clone(),
            None => {
                let (algorithm, summary) = (self.choose)(search)?;
                search.chosen.push(Chosen {
                    slot: self.slot.clone(),
                    algorithm: algorithm.clone(),
                    summary,
                });
                algorithm
            }
        };
        if search.only_chooses {
            return Err(Error::failure("only the choice was asked for"));
        }
        let algorithm = self.bind(&toml, search)?;
        Ok(Running { toml, state: algorithm.init(search)?, algorithm: Some(algorithm) })
    }

    fn step(
        &self,
        Running { toml, algorithm, state }: &mut Running,
        search: &mut Search,
    ) -> Result<Step> {
        match algorithm {
            Some(algorithm) => algorithm.step(state, search),
            None => algorithm.insert(self.bind(toml, search)?).step(state, search),
        }
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}
