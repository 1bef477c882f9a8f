//! The worked examples of Sklyarov and Skliarova.

use heurikit_framework::{Representation, Rng};

use super::{coded, numbered};
use crate::encoding::decomposition::EncodedMachine;
use crate::operators::{cross, mutant};

const TEN_STATES: &[&[usize]] =
    &[&[2, 3, 4], &[2, 4, 5], &[6, 7, 8, 9], &[5], &[3], &[5, 7], &[3, 9], &[2, 10], &[10], &[1]];
const TABLE_2: &str = "1111 1010 0111 0010 1000 1001 1100 0011 1011 1110";
/// With a9, which is still without a code there, in the first free box.
const TABLE_6: &str = "0101 1010 1011 0010 1000 1001 1100 0000 0001 1110";

#[test]
fn the_ten_state_machine_has_the_printed_weights() {
    let instance = numbered(TEN_STATES, false);
    assert_eq!((instance.bits, instance.upper_bound()), (4, 15));
    assert_eq!(instance.weight(&coded(TABLE_2)), 11);
    assert_eq!(instance.weight(&coded(TABLE_6)), 13);
}

#[test]
fn mutation_keeps_the_underlined_states_and_redraws_the_others() {
    let (instance, parent) = (numbered(TEN_STATES, false), coded(TABLE_2));
    let mut has_moved = [false; 10];
    for seed in 0..50 {
        let child = mutant(&parent, &instance, false, &mut Rng::new(seed));
        child.check(&instance).unwrap();
        (0..10).for_each(|state| has_moved[state] |= child.0[state] != parent.0[state]);
    }
    let kept: Vec<_> = (1..=10).filter(|state| !has_moved[state - 1]).collect();
    assert_eq!(kept, [2, 4, 5, 7, 10]);
}

/// Table 3 is lost. This second parent is one that leads through Tables 4, 5 and 6: a3 comes in
/// step 2, where the code of a9 is taken; a1 and a8 by rule 3b; a6 by rule 3a; a9 in step 4.
#[test]
fn crossover_gives_the_child_of_table_6() {
    let instance = numbered(TEN_STATES, false);
    let (mut first, mut second) =
        (coded(TABLE_2), coded("0101 0100 1011 0111 1110 1001 0001 0000 1010 1111"));
    cross(&mut first, &mut second, &instance, false);
    assert_eq!(first, coded(TABLE_6));
    // With the roles changed: a3 and a9; then a4, a5, a7 and a10, as the code of a2 is taken; then
    // a1, a6, a8 and a2 from boxes that one parent leaves empty or both agree on.
    assert_eq!(second, coded("0101 0100 1011 0010 1000 1001 1100 0011 1010 1110"));
}

#[test]
fn crossover_falls_back_on_the_first_parents_uncontested_code_and_then_on_the_lowest() {
    // There are no successor sets, so only steps 3 and 4 act.
    let instance = numbered(&[&[2], &[3], &[4], &[5], &[1]], false);
    let (mut first, mut second) = (coded("111 110 101 100 011"), coded("110 101 100 011 010"));
    cross(&mut first, &mut second, &instance, false);
    assert_eq!(first, coded("111 000 001 011 010"));
}

#[test]
fn the_seven_state_machine_decomposes_as_printed() {
    let successors: &[&[usize]] =
        &[&[1, 2, 3, 6], &[3, 5], &[4, 5, 7], &[1, 4], &[1, 6], &[7], &[2, 7]];
    let (instance, encoding) = (numbered(successors, false), coded("000 011 001 100 101 010 111"));
    assert_eq!((instance.weight(&encoding), instance.upper_bound()), (10, 10));
    let details = EncodedMachine::new(&instance, &encoding).details();
    assert_eq!(
        details["state_only_functions"],
        serde_json::json!({ "D1": ["a3", "a6"], "D2": ["a6", "a7"], "D3": ["a2", "a6", "a7"] })
    );
    assert_eq!(details["decomposition"]["a2"]["next_state"], "x01");
    assert_eq!(details["decomposition"]["a2"]["input_dependent"], serde_json::json!(["D1"]));
}

#[test]
fn a_second_code_for_a3_lifts_the_five_state_machine_to_its_bound() {
    let instance = numbered(&[&[1, 2], &[2, 3], &[4, 5], &[1, 3], &[1]], true);
    let encoding = coded("000 001 100|101 011 111");
    assert_eq!((instance.weight(&encoding), instance.upper_bound()), (8, 8));
    let encoded = EncodedMachine::new(&instance, &encoding);
    assert_eq!([1, 3].map(|from| encoded.next_code(&encoded.parts[from], 2)), [0b101, 0b100]);
    assert_eq!(instance.weight(&coded("000 001 100 011 111")), 7);
}
