//! An algorithm that chooses another, as a recipe would name it.

use serde::{Deserialize, Serialize};

use super::{AnyState, BoundAlgorithm, BoundProblem, Individual, Search};
use crate::base::{Error, Result, memory};
use crate::model::{Algorithm, Step, kind};
use crate::plugin::{Slot, parse_value_at};

/// A choice leaves room for the archive, the model and the result: so many times its own memory.
const HEADROOM: f64 = 2.0;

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
    /// An algorithm that runs another. When the search starts, `choose` gives algorithms in order of
    /// preference, each with a summary, and the first that fits in memory runs. The choice is
    /// recorded in the result, and holds across a resume.
    ///
    /// The algorithms serialise as a recipe would write them. So does the `archive`, which is needed
    /// earlier; they should name the same.
    pub fn chosen_by<A: Serialize>(
        problem: &BoundProblem,
        archive: &impl Serialize,
        choose: impl Fn(&mut Search) -> Vec<(A, String)> + Send + Sync + 'static,
    ) -> Result<Self> {
        let (slot, archive) = (problem.new_place(), Slot::parse(&to_toml(archive)?)?);
        let place = slot.clone();
        let choose = Box::new(move |search: &mut Search| {
            let written = |(algorithm, summary)| {
                Ok(Chosen { slot: place.clone(), algorithm: to_toml(&algorithm)?, summary })
            };
            choose(search).into_iter().map(written).collect()
        });
        Ok(Self::new(Chooser { problem: problem.clone(), slot, archive, choose }))
    }
}

fn to_toml(part: &impl Serialize) -> Result<String> {
    let value = toml::Value::try_from(part);
    value.map(|value| value.to_string()).map_err(|cause| Error::failure(cause.to_string()))
}

type Choose = dyn Fn(&mut Search) -> Result<Vec<Chosen>> + Send + Sync;

struct Chooser {
    /// As it was bound, perhaps to narrower axes than those of the search.
    problem: BoundProblem,
    slot: String,
    archive: Slot<kind::Archive>,
    choose: Box<Choose>,
}

#[derive(Serialize, Deserialize)]
struct Running {
    toml: String,
    #[serde(skip)]
    algorithm: Option<BoundAlgorithm>,
    state: AnyState,
}

impl Chooser {
    fn bind(&self, toml: &str, search: &Search) -> Result<BoundAlgorithm> {
        let problem = search.problem().narrowed_as(&self.problem);
        parse_value_at::<Slot<kind::Algorithm>>(&self.slot, toml)?.bind(&problem)
    }

    /// The algorithm that runs, which a resumed run has yet to bind, and its state.
    fn bound<'a>(
        &self,
        Running { toml, algorithm, state }: &'a mut Running,
        search: &Search,
    ) -> Result<(&'a BoundAlgorithm, &'a mut AnyState)> {
        match algorithm {
            Some(algorithm) => Ok((algorithm, state)),
            None => Ok((algorithm.insert(self.bind(toml, search)?), state)),
        }
    }

    /// Records and binds the first of the candidates that has memory to spare, or else the last.
    fn choose(&self, search: &mut Search) -> Result<(String, BoundAlgorithm)> {
        let mut candidates = (self.choose)(search)?.into_iter().peekable();
        while let Some(chosen) = candidates.next() {
            let (toml, algorithm) =
                (chosen.algorithm.clone(), self.bind(&chosen.algorithm, search)?);
            let bytes = algorithm.memory(search.problem(), search.evaluations_left());
            if candidates.peek().is_none() || memory::check(HEADROOM * bytes).is_ok() {
                memory::check(bytes)?;
                search.chosen.push(chosen);
                return Ok((toml, algorithm));
            }
        }
        Err(Error::failure("there is no algorithm to choose"))
    }
}

impl Algorithm for Chooser {
    type State = Running;

    fn init(&self, search: &mut Search) -> Result<Running> {
        // Phases that repeat start it again, and what its learners remember has to go on fitting.
        let (toml, algorithm) = match search.chosen.iter().find(|chosen| chosen.slot == self.slot) {
            Some(Chosen { algorithm: toml, .. }) => (toml.clone(), self.bind(toml, search)?),
            None => self.choose(search)?,
        };
        if search.only_chooses {
            return Err(Error::failure("only the choice was asked for"));
        }
        Ok(Running { toml, state: algorithm.init(search)?, algorithm: Some(algorithm) })
    }

    fn step(&self, running: &mut Running, search: &mut Search) -> Result<Step> {
        let (algorithm, state) = self.bound(running, search)?;
        algorithm.step(state, search)
    }

    fn members(&self, running: &mut Running, search: &Search) -> Result<Vec<Individual>> {
        let (algorithm, state) = self.bound(running, search)?;
        algorithm.members(state, search)
    }

    fn admit(&self, running: &mut Running, new: &[Individual], search: &mut Search) -> Result<()> {
        let (algorithm, state) = self.bound(running, search)?;
        algorithm.admit(state, new, search)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }

    fn is_asynchronous(&self) -> bool {
        true
    }
}
