//! How encodings are scored, read and written.

use heurikit_framework::prelude::*;
use serde_json::{Map, Value};

use crate::ants::EncodingGraph;
use crate::distance::BitsApart;
use crate::encoding::Encoding;
use crate::encoding::decomposition::EncodedMachine;
use crate::formats::{codes, pla, verilog};
use crate::instance::Instance;
use crate::logic;
use crate::moves::CodeSwap;
use crate::objectives::{EncodingObjective, StateEncoding};
use crate::picture;

impl StateEncoding {
    /// The PLA and the Verilog.
    fn exports(&self, encoded: &EncodedMachine) -> [String; 2] {
        let estimator = self.dont_cares.then(|| self.estimator().ok()).flatten();
        let equations =
            |may_invert| estimator.as_ref()?.equations(&encoded.encoding.first_codes(), may_invert);
        [
            pla::write(encoded, equations(false).as_deref()),
            verilog::write(encoded, equations(true).as_deref()),
        ]
    }

    /// `None` if the synthesiser was cancelled.
    fn logic(&self, encoding: &Encoding, cancelled: &dyn Fn() -> bool) -> Result<Option<f64>> {
        match &self.synthesiser {
            Some(synthesiser) => synthesiser.size(
                encoding,
                || self.exports(&EncodedMachine::new(&self.instance, encoding)),
                cancelled,
            ),
            None => Ok(Some(self.estimator()?.size(&encoding.first_codes()).into())),
        }
    }
}

impl Problem for StateEncoding {
    type Solution = Encoding;

    fn objectives(&self) -> Vec<Objective> {
        let objective = |measure: &EncodingObjective| match measure {
            EncodingObjective::Weight => Objective::maximise("weight"),
            EncodingObjective::Logic => Objective::minimise("logic"),
        };
        self.objectives.iter().map(objective).collect()
    }

    fn space(&self) -> Arc<Instance> {
        Arc::clone(&self.instance)
    }

    fn evaluate(&self, encoding: &Encoding) -> Evaluation {
        self.evaluate_until(encoding, &|| false)
    }

    fn evaluate_until(&self, encoding: &Encoding, cancelled: &dyn Fn() -> bool) -> Evaluation {
        let logic = match self.minimises_logic().then(|| self.logic(encoding, cancelled)) {
            None => 0.0,
            Some(Ok(Some(size))) => size,
            Some(Ok(None)) => return Evaluation::skipped(),
            Some(Err(error)) => return Evaluation::failed(error),
        };
        Evaluation::new(self.objectives.iter().map(|measure| match measure {
            EncodingObjective::Weight => self.instance.weight(encoding).into(),
            EncodingObjective::Logic => logic,
        }))
    }

    fn evaluate_again(&self, encoding: &Encoding, cancelled: &dyn Fn() -> bool) -> Evaluation {
        self.synthesiser.iter().for_each(|synthesiser| synthesiser.forget(encoding));
        self.evaluate_until(encoding, cancelled)
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Encoding> {
        let mut offered =
            Capabilities::new().distance(BitsApart { bits: self.instance.bits as usize });
        if !self.minimises_logic() {
            offered = offered.neighbourhood(CodeSwap::default().on(&self.instance));
        } else if let (None, Ok(estimator)) = (&self.synthesiser, self.estimator()) {
            offered = offered.neighbourhood(logic::moves::standard(self, estimator));
        }
        EncodingGraph::new(&self.instance).into_iter().fold(offered, Capabilities::graph)
    }

    fn bound(&self) -> Option<Vec<f64>> {
        let bound = |measure: &EncodingObjective| match measure {
            EncodingObjective::Weight => Some(self.instance.upper_bound().into()),
            EncodingObjective::Logic => self.synthesiser.is_none().then_some(0.0),
        };
        self.objectives.iter().map(bound).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn facts(&self) -> Map<String, Value> {
        Map::from_iter([
            ("states".into(), self.instance.state_count().into()),
            ("bits".into(), self.instance.bits.into()),
            ("upper_bound".into(), self.instance.upper_bound().into()),
        ])
    }

    fn details(&self, encoding: &Encoding) -> Map<String, Value> {
        EncodedMachine::new(&self.instance, encoding).details()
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
        let encoded = EncodedMachine::new(&self.instance, encoding);
        let [pla, verilog] = self.exports(&encoded);
        vec![
            OutputFile::new("code", codes::write(&self.instance, encoding)),
            OutputFile::new("pla", pla),
            OutputFile::new("v", verilog),
            OutputFile::new("decomposition.csv", encoded.csv()),
        ]
    }

    fn figures(&self, encoding: &Encoding) -> Vec<Figure> {
        picture::figures(&EncodedMachine::new(&self.instance, encoding))
    }
}
