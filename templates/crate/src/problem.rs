use heurikit::prelude::*;

/// Orders jobs on one machine, so that they are little late and wait little.
#[plugin(kind::Problem, "my_jobs")]
struct Jobs {
    /// Each job's duration and the time at which it is due.
    #[param(min = 0, non_empty)]
    jobs: Vec<[f64; 2]>,
}

impl Problem for Jobs {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("lateness"), Objective::minimise("waiting")]
    }

    fn space(&self) -> usize {
        self.jobs.len()
    }

    fn evaluate(&self, order: &Permutation) -> Evaluation {
        let (mut now, mut late, mut wait) = (0.0, 0.0, 0.0);
        for [duration, due] in order.iter().map(|&job| self.jobs[job as usize]) {
            (wait, now) = (wait + now, now + duration);
            late += f64::max(now - due, 0.0);
        }
        Evaluation::new([late, wait])
    }
}
