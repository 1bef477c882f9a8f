use heurikit::prelude::*;

#[derive(Clone, Representation)]
struct Plan {
    machine: ChoiceVector,
    order: Permutation,
    speed: RealVector,
}

/// Assigns and orders jobs on four machines, and sets the speed of each.
#[plugin(kind::Problem, "shop")]
struct Shop {
    /// Each job's work, and the time at which it is due.
    jobs: Vec<[f64; 2]>,
}

impl Problem for Shop {
    type Solution = Plan;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("lateness"), Objective::minimise("energy")]
    }

    fn constraints(&self) -> Vec<Constraint> {
        vec![Constraint::at_most_zero("overtime"), Constraint::at_most_zero("excess_watts")]
    }

    fn space(&self) -> Space<Plan> {
        (vec![4; self.jobs.len()], self.jobs.len(), Bounds::real([(0.5, 2.0); 4]).unwrap())
    }

    fn evaluate(&self, Plan { machine, order, speed }: &Plan) -> Evaluation {
        let (mut ends, mut late, mut energy) = ([0.0; 4], 0.0, 0.0);
        for job in order.iter().map(|&job| job as usize) {
            let ([work, due], at) = (self.jobs[job], machine[job]);
            ends[at] += work / speed[at];
            late += f64::max(ends[at] - due, 0.0);
            energy += work * speed[at].powi(2);
        }
        let watts: f64 = speed.iter().map(|speed| 1e3 * speed.powi(3)).sum();
        let overtime = ends.into_iter().fold(0.0, f64::max) - 40.0;
        Evaluation::new([late, energy]).with_constraints([overtime, watts - 9e3])
    }
}
