//! The `state-encoding` plugin: how a recipe names a machine, and how encodings are scored, read and
//! written.

use std::collections::BTreeMap;
use std::path::PathBuf;

use heurikit_framework::prelude::*;
use serde_json::{Map, Value};

use crate::decomposition::Decomposition;
use crate::distance::BitsApart;
use crate::encoding::Encoding;
use crate::formats::{codes, kiss2, pla, verilog};
use crate::generate::Generate;
use crate::graph::CodeByCode;
use crate::instance::{Instance, MOST_BITS};
use crate::machine::Machine;
use crate::neighbourhood::CodeSwap;
use crate::picture;

/// Codes for the states of a finite state machine, such that as many next-state bits as possible
/// depend on the state alone. Their number, `weight`, is maximised.
///
/// Give one of `instance`, `successors` and `generate`.
#[plugin(kind::Problem, "state-encoding")]
struct StateEncodingSpec {
    /// A KISS2 file, or a BLIF file with a KISS2 section.
    instance: Option<PathBuf>,
    /// The successors of each state, such as `{ a1 = ["a1", "a2"], a2 = ["a1"] }`.
    successors: Option<BTreeMap<String, Vec<String>>>,
    /// A random machine that has an encoding which reaches the upper bound.
    generate: Option<Generate>,
    /// The length of a code. The least that tells the states apart if left out.
    #[param(min = 1, max = MOST_BITS)]
    bits: Option<u32>,
    /// Whether a state may have several codes.
    #[param(default = false)]
    multiple_codes: bool,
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
        BoundProblem::new(StateEncoding { instance, notes })
    }
}

struct StateEncoding {
    instance: Arc<Instance>,
    notes: Vec<String>,
}

impl Problem for StateEncoding {
    type Solution = Encoding;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::maximise("weight")]
    }

    fn space(&self) -> Arc<Instance> {
        Arc::clone(&self.instance)
    }

    fn evaluate(&self, encoding: &Encoding) -> Evaluation {
        f64::from(self.instance.weight(encoding)).into()
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Encoding> {
        let offered = Capabilities::new()
            .neighbourhood(CodeSwap::default().on(&self.instance))
            .distance(BitsApart { bits: self.instance.bits as usize });
        CodeByCode::new(&self.instance).into_iter().fold(offered, Capabilities::graph)
    }

    fn bound(&self) -> Option<Vec<f64>> {
        Some(vec![self.instance.upper_bound().into()])
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn facts(&self) -> Map<String, Value> {
        Map::from_iter([
            ("states".into(), self.instance.states().into()),
            ("bits".into(), self.instance.bits.into()),
            ("upper_bound".into(), self.instance.upper_bound().into()),
        ])
    }

    fn details(&self, encoding: &Encoding) -> Map<String, Value> {
        Decomposition::new(&self.instance, encoding).details()
    }

    fn encode(&self, encoding: &Encoding) -> Value {
        codes::to_json(&self.instance, encoding)
    }

    fn decode(&self, json: Value) -> Result<Encoding> {
        codes::from_json(&self.instance, json)
    }

    fn read_solution(&self, text: &Text) -> Result<Encoding> {
        codes::read(&self.instance, text)
    }

    fn write_solution(&self, encoding: &Encoding) -> Vec<OutputFile> {
        let encoded = Decomposition::new(&self.instance, encoding);
        vec![
            OutputFile::new("code", codes::write(&self.instance, encoding)),
            OutputFile::new("pla", pla::write(&encoded)),
            OutputFile::new("v", verilog::write(&encoded)),
            OutputFile::new("decomposition.csv", encoded.csv()),
        ]
    }

    fn figures(&self, encoding: &Encoding) -> Vec<Figure> {
        picture::figures(&Decomposition::new(&self.instance, encoding))
    }
}
