//! The methods that are slots of an evolution, each against its definition or its purpose.

use heurikit::AnySolution;
use heurikit::evolution::{BinaryIndicator, Indicator, Pool};
use heurikit::pareto::hypervolume;
use heurikit::prelude::*;

use super::{Noted, run};

#[test]
fn the_indicator_fitness_is_the_papers_and_so_is_its_survival() {
    let model = |x: f64, y: f64| Evaluation::new([x, 30.0 * y, 1.0 - x * y + (7.0 * x) % 0.3]);
    let (problem, rng) = (BoundProblem::new(Noted::new(3, model)).unwrap(), &mut Rng::new(1));
    let random = |_| Individual::evaluated(problem.random(rng), &problem).unwrap();
    let members = Vec::from_iter((0..40).map(random));
    let scaled = |member: usize| {
        [0, 1, 2].map(|axis| {
            let costs = members.iter().map(|it| it.score().costs()[axis]);
            let least = costs.clone().fold(f64::MAX, f64::min);
            (members[member].score().costs()[axis] - least)
                / (costs.fold(f64::MIN, f64::max) - least)
        })
    };
    let points = Vec::from_iter((0..40).map(scaled));
    let volume = |points: &[[f64; 3]]| hypervolume(points.as_flattened(), &[2.0; 3]);
    for by in [BinaryIndicator::Epsilon, BinaryIndicator::Hypervolume] {
        let indicator = |a: [f64; 3], b: [f64; 3]| {
            let epsilon = (0..3).map(|it| a[it] - b[it]).fold(f64::MIN, f64::max);
            match by {
                BinaryIndicator::Epsilon => epsilon,
                _ if epsilon <= 0.0 => volume(&[b]) - volume(&[a]),
                _ => volume(&[a, b]) - volume(&[a]),
            }
        };
        let table = Vec::from_iter(
            points.iter().map(|&a| Vec::from_iter(points.iter().map(|&b| indicator(a, b)))),
        );
        let largest = table.iter().flatten().map(|it| it.abs()).fold(0.0, f64::max);
        let loss = |own: usize, among: &[usize]| -> f64 {
            let others = among.iter().filter(|&&it| it != own);
            others.map(|&it| heurikit::elementary::exp(-table[it][own] / largest / 0.05)).sum()
        };
        let fitness = Spec::<kind::Fitness>::bind(&Indicator::default().by(by), &problem).unwrap();
        let mut left = Vec::from_iter(0..40);
        for (own, found) in fitness.assess(Pool::new(&members)).into_iter().enumerate() {
            assert!((found / loss(own, &left) - 1.0).abs() < 1e-9);
        }
        while left.len() > 12 {
            let worst =
                *left.iter().max_by(|&&a, &&b| loss(a, &left).total_cmp(&loss(b, &left))).unwrap();
            left.retain(|&it| it != worst);
        }
        assert_eq!(fitness.thin(Pool::new(&members), 12).indices, left);
    }
}

#[test]
fn rvea_puts_a_member_on_each_vector_and_r_nsga2_gathers_at_its_point() {
    let sphere = "{ type = 'continuous', function = 'dtlz2', objectives = 3, variables = 5 }";
    let front =
        run(sphere, "{ type = 'rvea', population = 15, replacement.adaptation = 1 }", 6000).front;
    assert_eq!(front.len(), 15);
    for costs in front.iter().map(|member| member.score().costs()) {
        // The lattice of 15 divides each side in four, and the front is the unit sphere.
        let quarters = costs.iter().map(|cost| 4.0 * cost / costs.iter().sum::<f64>());
        assert!(quarters.map(|it| (it - it.round()).abs()).sum::<f64>() < 0.2, "{costs:?}");
        assert!(costs.iter().map(|cost| cost * cost).sum::<f64>() < 1.02);
    }
    let zdt1 = "{ type = 'continuous', function = 'zdt1', variables = 5 }";
    let front =
        run(zdt1, "{ type = 'r_nsga2', population = 20, points = [[0.25, 0.5]] }", 4000).front;
    let is_near = |it: &Individual| {
        (it.score().costs()[0] - 0.25).abs() + (it.score().costs()[1] - 0.5).abs() < 0.05
    };
    assert!(front.len() > 10 && front.iter().all(is_near));
}

#[test]
fn diverse_keeps_both_valleys_where_fittest_keeps_one() {
    let valleys =
        |x: f64, y: f64| ((x - 0.1).abs().min((x - 0.9).abs() + 0.01) + (y - 0.5).abs()).into();
    let in_the_second = |replacement: &str| {
        let genetic =
            format!("{{ type = 'genetic', population = 20, replacement = '{replacement}' }}");
        let asked = Noted::new(1, valleys).asked_by(&genetic, 3000);
        asked[2000..2200].iter().filter(|point| point[0] > 0.5).count()
    };
    assert!(
        (20..180).contains(&in_the_second("diverse"))
            && !(20..180).contains(&in_the_second("fittest"))
    );
}

/// The wrong labels of 40, each of which has 5 options.
struct Labelling;

impl Problem for Labelling {
    type Solution = ChoiceVector;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("wrong")]
    }

    fn space(&self) -> Vec<usize> {
        vec![5; 40]
    }

    fn evaluate(&self, labels: &ChoiceVector) -> Evaluation {
        ((0..40).filter(|&at| labels[at] != at % 5).count() as f64).into()
    }
}

#[test]
fn an_eda_learns_labels() {
    let solver = Solver::new(Labelling, heurikit::evolution::Eda::default()).unwrap();
    let outcome = solver.stop(Stop::default().evaluations(6000).unwrap()).run().unwrap();
    assert_eq!(outcome.front[0].score().costs(), [0.0]);
}

/// Crosses the solutions that it is given, and offers the children.
#[derive(Clone)]
struct Relink([AnySolution; 2], Arc<BoundCrossover>);

impl Algorithm for Relink {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        let [mut a, mut b] = self.0.clone().map(Draft::from);
        search.single(|worker| self.1.cross(&mut a, &mut b, worker));
        let children = search.evaluate(vec![a, b]);
        search.offer(children.iter().flatten());
        Ok(())
    }

    fn step(&self, _: &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

#[test]
fn a_thorough_path_finds_the_best_mix_of_its_ends() {
    let half_right = |half| {
        AnySolution::new(ChoiceVector::from_iter(
            (0..40).map(|at| (at + usize::from(at / 20 == half)) % 5),
        ))
    };
    let problem = BoundProblem::new(Labelling).unwrap();
    let relinking = Slot::<kind::Crossover>::parse(
        "{ type = 'path_relinking', steps = 40, samples = 300, margin = 0 }",
    );
    let relink =
        Relink([0, 1].map(half_right), Arc::new(relinking.unwrap().bind(&problem).unwrap()));
    let solver =
        Solver::new(Labelling, relink).unwrap().stop(Stop::default().iterations(1).unwrap());
    assert_eq!(solver.run().unwrap().front[0].score().costs(), [0.0]);
}
