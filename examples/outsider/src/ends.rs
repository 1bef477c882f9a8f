//! An archive for every problem.

use heurikit::prelude::*;

/// Keeps the ends of the front alone: the best solution for each objective.
#[plugin(kind::Archive, "ends")]
struct EndsSpec;

impl Spec<kind::Archive> for EndsSpec {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Archive>> {
        Ok(Box::new(Ends(Vec::new())))
    }
}

struct Ends(Vec<Individual>);

impl Archive for Ends {
    fn insert(&mut self, new: Individual) -> bool {
        let mut kept = self.0.is_empty();
        self.0.resize(new.score().costs().len(), new.clone());
        for (objective, end) in self.0.iter_mut().enumerate() {
            let key = |member: &Individual| {
                (member.score().violation(), member.score().costs()[objective])
            };
            if key(&new) < key(end) {
                (*end, kept) = (new.clone(), true);
            }
        }
        kept
    }

    fn members(&self) -> &[Individual] {
        &self.0
    }
}
