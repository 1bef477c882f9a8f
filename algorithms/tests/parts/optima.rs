//! `auto` finds the optima of small instances.

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;
use heurikit_operators::{BitVector, ChoiceVector, GroupSpace, Groups, Subset, SubsetSpace};
use heurikit_parts::{InParts, Linear, LinearConstraint, PerGroup, Terms};

use crate::models::{KINDS, model, noise};
use crate::solve;

/// The best score of all the solutions that hold `items` numbers from -1 to `most`, in any form.
fn brute_force(problem: &BoundProblem, kind: usize, items: usize) -> Score {
    let base = if kind < 5 { 3 } else { items };
    let rows = (0..base.pow(items as u32))
        .map(|code| Vec::from_iter((0..items).map(|at| code / base.pow(at as u32) % base)));
    let rows = Vec::from_iter(rows);
    let orders = rows.iter().filter(|row| (0..items).all(|item| row.contains(&item)));
    let orders = if matches!(kind, 6 | 7) {
        orders.cloned().collect()
    } else {
        vec![Vec::from_iter(0..items)]
    };
    let forms = rows
        .iter()
        .flat_map(|row| orders.iter().map(move |order| (row, order)))
        .filter_map(|(row, order)| {
            let members = |group: usize| {
                Vec::from_iter(order.iter().copied().filter(|&item| row[item] == group))
            };
            Some(match kind {
                1 => members(1).into(),
                2 => row.iter().map(|&value| value as i64 - 1).collect(),
                4 | 6 => (0..3).map(members).collect(),
                // Each order and each cut of it come once.
                7 if !order.iter().map(|&item| row[item]).is_sorted() => return None,
                5 | 7 => (0..items).map(members).collect(),
                _ => serde_json::Value::from(row.clone()),
            })
        });
    let solutions = forms.filter_map(|json| problem.decode(json).ok());
    let scores = solutions.map(|solution: AnySolution| problem.evaluate(&solution).unwrap());
    scores.min_by(|a, b| a.compare(b, &[1.0])).unwrap()
}

#[test]
fn tiny_random_models_agree_with_brute_force() {
    for case in (0..12 * KINDS).filter(|case| case % KINDS != 9) {
        let (kind, rng) = (case % KINDS, &mut Rng::new(case as u64));
        let items = if matches!(kind, 6 | 7) { 4 } else { 5 };
        let problem = model(kind, items, 1, rng);
        let found = solve(&problem, "auto", 20_000).unwrap().front[0].score().clone();
        assert_eq!(found, brute_force(&problem, kind, items), "case {case}");
    }
}

fn least<P: Problem>(problem: Result<P>, evaluations: u64) -> (f64, f64) {
    let outcome =
        solve(&BoundProblem::new(problem.unwrap()).unwrap(), "auto", evaluations).unwrap();
    (outcome.front[0].score().costs()[0], outcome.front[0].score().violation())
}

#[test]
fn planted_packings_colourings_covers_and_cuts_are_found() {
    // Twelve bins of 60, each cut in three.
    let cuts = (0..12).flat_map(|bin| {
        let [a, b] = [0, 1].map(|piece| 10.0 + (noise(1, [bin, piece]) / 2.0).floor());
        [a, b, 60.0 - a - b]
    });
    let sizes = Vec::from_iter(cuts);
    let bin = PerGroup::new(move |items: &[usize], _| {
        (1.0, (items.iter().map(|&it| sizes[it]).sum::<f64>() - 60.0).max(0.0))
    });
    assert_eq!(
        least(InParts::<Groups>::new(GroupSpace::new(36).unwrap(), bin), 1_500_000),
        (12.0, 0.0)
    );

    // Five colours are enough, and the first five vertices need them.
    let pairs = (0..60).flat_map(|a| (0..a).map(move |b| [a, b]));
    let edges = pairs.clone().filter(|&[a, b]| a % 5 != b % 5 && (a < 5 || noise(2, [a, b]) < 8.0));
    let clashes =
        Terms::new(edges, |colours: &[usize], _| (0.0, f64::from(colours[0] == colours[1])));
    let colours = PerGroup::new(|_: &[usize], _| 1.0) + clashes;
    assert_eq!(
        least(InParts::<Groups>::new(GroupSpace::new(60).unwrap(), colours), 300_000),
        (5.0, 0.0)
    );

    // A ring of 41 edges needs 21 vertices.
    let ring =
        (0..41).map(|at| LinearConstraint::new([(at, 1.0), ((at + 1) % 41, 1.0)]).at_least(1.0));
    let cover =
        InParts::<BitVector>::new(41, Linear::new([1.0; 41])).and_then(|it| it.subject_to(ring));
    assert_eq!(least(cover, 20_000), (21.0, 0.0));

    // Every edge of a bipartite graph can be cut, by one chain or by eight.
    let edges = Vec::from_iter(pairs.filter(|&[a, b]| (a + b) % 2 == 1 && noise(3, [a, b]) < 4.0));
    for evaluations in [30_000, 500_000] {
        let cut = Terms::new(edges.clone(), |sides: &[bool], _| -f64::from(sides[0] != sides[1]));
        assert_eq!(
            least(InParts::<BitVector>::new(60, cut), evaluations),
            (-(edges.len() as f64), 0.0)
        );
    }
}

#[test]
fn an_exception_that_no_sample_shows_is_still_respected() {
    // Each item is cheapest in one group, but two that want the same one must not meet.
    for penalty in [(100.0, 0.0), (0.0, 1.0)] {
        let part = PerGroup::new(move |items: &[usize], group| {
            let cost = items.iter().filter(|&&item| item % 40 != group).count() as f64;
            let meet = f64::from(items == [7, 47]);
            (cost + meet * penalty.0, meet * penalty.1)
        });
        let problem = InParts::<Groups>::new(GroupSpace::counted(80, 40).unwrap(), part);
        assert_eq!(least(problem, 1_500_000), (1.0, 0.0));
    }
}

#[test]
fn a_slow_part_gives_the_same_result_in_fewer_calls() {
    let run = |is_slow: bool| {
        let calls = Arc::new(std::sync::atomic::AtomicU64::new(0));
        let counter = Arc::clone(&calls);
        let part = PerGroup::new(move |items: &[usize], _| {
            counter.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            items
                .iter()
                .enumerate()
                .map(|(at, &item)| (1 + at) as f64 * noise(4, [item]))
                .sum::<f64>()
        });
        let part = if is_slow { part.slow() } else { part };
        let found = least(
            InParts::<Groups>::new(GroupSpace::counted(12, 3).unwrap().ordered(), part),
            30_000,
        );
        (found, calls.load(std::sync::atomic::Ordering::Relaxed))
    };
    let (quick, slow) = (run(false), run(true));
    assert!(quick.0 == slow.0 && slow.1 < 2 * quick.1 / 3, "{quick:?} {slow:?}");
}

#[test]
fn the_corners_of_models_keep_their_optima() {
    // A bound that stands for infinity forgives nothing.
    let row = LinearConstraint::dense([1.5; 10]).at_least(-1e20).at_most(4.0);
    let problem =
        InParts::<BitVector>::new(10, Linear::new([-1.0; 10])).and_then(|it| it.subject_to([row]));
    assert_eq!(least(problem, 5000), (-2.0, 0.0));

    // As many teams of three as can be.
    let team =
        PerGroup::new(|members: &[usize], _| (-1.0, 3_usize.saturating_sub(members.len()) as f64));
    assert_eq!(
        least(InParts::<Groups>::new(GroupSpace::new(30).unwrap(), team), 300_000),
        (-10.0, 0.0)
    );

    // No term is asked about a subset of another size.
    let nearest = Terms::new((0..9).map(|_| 0..9), |chosen: &[bool], at| {
        assert_eq!(chosen.iter().filter(|&&it| it).count(), 3);
        (0..9).filter(|&site| chosen[site]).map(|site| site.abs_diff(at)).min().unwrap() as f64
    });
    assert_eq!(
        least(InParts::<Subset>::new(SubsetSpace::new(9, 3).unwrap(), nearest), 5000),
        (6.0, 0.0)
    );

    // Small costs still count beside a huge penalty: on a path, the cheap label can go to every other one.
    let path = Terms::new((0..39).map(|at| [at, at + 1]), |it: &[usize], _| {
        1e9 * f64::from(it[0] == it[1])
    });
    let problem =
        InParts::<ChoiceVector>::new(vec![4; 40], path + Linear::table([[0.0, 1.0, 1.0, 9.0]; 40]));
    assert_eq!(least(problem, 400_000), (20.0, 0.0));

    // Stops along a road, with a huge cost for the van, and a ban on some direct successions.
    let route = PerGroup::new(|stops: &[usize], _| {
        let legs = stops.windows(2).map(|leg| leg[0].abs_diff(leg[1]) as f64);
        let banned = stops
            .windows(2)
            .filter(|leg| leg[0].abs_diff(leg[1]) > 2 && (leg[0] + leg[1]) % 2 == 0);
        (1e10 + legs.sum::<f64>(), banned.count() as f64)
    });
    assert_eq!(
        least(InParts::<Groups>::new(GroupSpace::new(40).unwrap().ordered(), route), 100_000),
        (1e10 + 39.0, 0.0)
    );
}
