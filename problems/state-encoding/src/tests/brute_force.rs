//! Weights, moves, distances and planted machines against naive computations.

use heurikit_framework::conformance;
use heurikit_framework::prelude::*;

use crate::distance::BitsApart;
use crate::encoding::{Code, Codes, Encoding};
use crate::generate::RandomMachine;
use crate::instance::Instance;
use crate::instance::machine::{Machine, State};
use crate::operators::{cross, mutant};

fn random_instance(rng: &mut Rng, multiple_codes: bool) -> Arc<Instance> {
    let states = 1 + rng.below(8);
    let mut successors = |_| (0..states as State).filter(|_| rng.chance(0.4)).collect();
    let successors: Vec<_> = (0..states).map(&mut successors).collect();
    let machine = Machine::choosing("", (0..states).map(|n| n.to_string()).collect(), &successors);
    Arc::new(Instance::new(machine, Some(3 + rng.below(2) as u32), multiple_codes).unwrap())
}

/// The weight by its definition, over every choice of codes.
fn naive_weight(instance: &Instance, encoding: &Encoding) -> u32 {
    let best = |members: &Vec<State>| {
        let mut choices = vec![Vec::new()];
        for &member in members {
            let extend = |choice: &Vec<Code>| -> Vec<_> {
                encoding.codes(member).iter().map(|&code| [choice, &[code][..]].concat()).collect()
            };
            choices = choices.iter().flat_map(extend).collect();
        }
        let agreeing = |codes: &Vec<Code>| {
            let agree = |bit: &u32| codes.iter().all(|code| code >> bit & 1 == codes[0] >> bit & 1);
            (0..instance.bits).filter(agree).count() as u32
        };
        choices.iter().map(agreeing).max().unwrap()
    };
    instance.machine.successors().iter().filter(|members| members.len() > 1).map(best).sum()
}

#[test]
fn the_weight_takes_the_best_choice_of_codes_and_idle_codes_add_nothing() {
    let rng = &mut Rng::new(1);
    for _ in 0..500 {
        let instance = random_instance(rng, true);
        let mut codes: Vec<Code> = (0..instance.code_count() as Code).collect();
        rng.shuffle(&mut codes);
        let mut encoding = Encoding::single(codes.drain(..instance.state_count()));
        for &code in &codes[..rng.below(codes.len() + 1)] {
            encoding.0[rng.below(instance.state_count())].push(code);
        }
        let weight = naive_weight(&instance, &encoding);
        assert_eq!(instance.weight(&encoding), weight);
        assert!(weight <= instance.upper_bound());
        instance.drop_idle_codes(&mut encoding);
        assert_eq!(naive_weight(&instance, &encoding), weight);
    }
}

#[test]
fn operators_keep_encodings_well_formed_and_optimal_sets_optimal() {
    let rng = &mut Rng::new(2);
    for round in 0..600 {
        let several = round % 2 == 0;
        let instance = random_instance(rng, several);
        let parents = [(); 2].map(|()| Encoding::random(&instance, rng));
        let ([mut a, mut b], mut moved) = (parents.clone(), parents[0].clone());
        cross(&mut a, &mut b, &instance, several);
        moved.mutate(&instance, rng);
        moved.check(&instance).unwrap();
        let redrawn = mutant(&parents[0], &instance, several, rng);
        for (parent, child) in [(&parents[0], a), (&parents[1], b), (&parents[0], redrawn)] {
            child.check(&instance).unwrap();
            for set in &instance.sets {
                let optimal =
                    |encoding| instance.face(&set.members, encoding).weight() == set.bound;
                assert!(optimal(&child) || !optimal(parent));
            }
        }
    }
}

#[test]
fn every_loop_conforms_with_one_code_and_with_several() {
    // No encoding reaches this machine's bound, so the searches use their whole budget. With more
    // than 64 states, the filter of a set's members gives false alarms too.
    let lists = (0..70).map(|n| format!("s{n} = ['s0', 's{}', 's{}']", (n + 1) % 70, n * n % 70));
    let successors = lists.collect::<Vec<_>>().join(", ");
    for algorithm in ["annealing", "tabu_search", "genetic", "aco"] {
        for several in [false, true] {
            let recipe = Recipe::parse(&format!(
                "problem = {{ type = 'state-encoding', multiple_codes = {several}, \
                 successors = {{ {successors} }} }}\nalgorithm.type = '{algorithm}'\nstop.seconds = 1"
            ));
            let budget = if ["genetic", "aco"].contains(&algorithm) { 200 } else { 20_000 };
            conformance::check_with_budget(&recipe.unwrap(), budget)
                .unwrap_or_else(|error| panic!("{algorithm}, {several}: {error}"));
        }
    }
}

#[test]
fn planted_codes_reach_the_bound() {
    for (seed, states) in (0..).zip([2, 3, 5, 9, 15, 16, 17, 33, 50, 500]) {
        for successors in [1, 4, 32] {
            let generate: RandomMachine = serde_json::from_value(
                serde_json::json!({ "states": states, "successors": successors, "seed": seed }),
            )
            .unwrap();
            let (machine, codes) = generate.plant();
            assert!(machine.successors().iter().all(|set| (1..=successors).contains(&set.len())));
            let instance = Arc::new(Instance::new(machine, None, false).unwrap());
            let planted = Encoding::single(codes);
            planted.check(&instance).unwrap();
            assert_eq!(naive_weight(&instance, &planted), instance.upper_bound());
        }
    }
}

#[test]
fn the_distance_is_the_least_over_all_symmetries_of_the_cube() {
    const BITS: usize = 4;
    let rng = &mut Rng::new(3);
    let digits = |number: usize| [0, 2, 4, 6].map(|shift| number >> shift & 3);
    let orders: Vec<_> =
        (0..256).map(digits).filter(|order| (0..BITS).all(|bit| order.contains(&bit))).collect();
    let turned = |encoding: &Encoding, order: [usize; BITS], flips: Code| {
        let turn =
            |codes: &Codes| (0..BITS).map(|to| (codes[0] >> order[to] & 1) << to).sum::<Code>();
        Encoding::single(encoding.0.iter().map(|codes| turn(codes) ^ flips))
    };
    for states in (1..=80).step_by(3) {
        let [a, b] = [(); 2].map(|()| Encoding::single((0..states).map(|_| rng.below(16) as Code)));
        let unlike = |other: Encoding| -> u32 {
            a.0.iter().zip(&other.0).map(|(a, b)| (a[0] ^ b[0]).count_ones()).sum()
        };
        let symmetries = orders.iter().flat_map(|&order| (0..16).map(move |flips| (order, flips)));
        let least =
            symmetries.map(|(order, flips)| unlike(turned(&b, order, flips))).min().unwrap();
        let distance = BitsApart { bits: BITS };
        assert_eq!([distance.between(&a, &b), distance.between(&b, &a)], [f64::from(least); 2]);
        assert_eq!(distance.between(&a, &turned(&a, [2, 0, 3, 1], 0b0110)), 0.0);
    }
}
