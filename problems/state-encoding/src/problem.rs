//! How encodings are scored, read and written.

use heurikit_framework::prelude::*;
use serde_json::{Map, Value};

use crate::ants::EncodingGraph;
use crate::distance::BitsApart;
use crate::encoding::Encoding;
use crate::encoding::decomposition::Decomposition;
use crate::formats::{codes, pla, verilog};
use crate::instance::Instance;
use crate::moves::CodeSwap;
use crate::picture;

pub(crate) struct StateEncoding {
    pub(crate) instance: Arc<Instance>,
    pub(crate) notes: Vec<String>,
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
        EncodingGraph::new(&self.instance).into_iter().fold(offered, Capabilities::graph)
    }

    fn bound(&self) -> Option<Vec<f64>> {
        Some(vec![self.instance.upper_bound().into()])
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
