//! The permutation flow shop.

use std::path::PathBuf;

use heurikit::prelude::*;

/// Orders jobs that all pass the same machines in turn, so that the last ends earliest.
#[plugin(kind::Problem, "flow_shop")]
struct FlowShopFile {
    /// The numbers of jobs and machines, then for each job a machine and a time for each machine.
    instance: PathBuf,
}

impl Spec<kind::Problem> for FlowShopFile {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let text = Text::read(&self.instance)?;
        match &crate::numbers(&text)?[..] {
            [jobs @ (1..), machines @ (1..), pairs @ ..]
                if pairs.len() as i64 == 2 * jobs * machines =>
            {
                let times = |job: &[i64]| job.iter().skip(1).step_by(2).copied().collect();
                BoundProblem::new(FlowShop(
                    pairs.chunks(2 * *machines as usize).map(times).collect(),
                ))
            }
            _ => Err(text.error_at_end("expected a machine and a time for each job and machine")),
        }
    }
}

/// The time of each job on each machine.
struct FlowShop(Vec<Vec<i64>>);

impl Problem for FlowShop {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("makespan")]
    }

    fn space(&self) -> usize {
        self.0.len()
    }

    fn evaluate(&self, order: &Permutation) -> Evaluation {
        let mut free_at = vec![0; self.0[0].len()];
        for &job in order.iter() {
            let mut done = 0;
            for (free_at, time) in free_at.iter_mut().zip(&self.0[job as usize]) {
                done = done.max(*free_at) + time;
                *free_at = done;
            }
        }
        (free_at[free_at.len() - 1] as f64).into()
    }
}
