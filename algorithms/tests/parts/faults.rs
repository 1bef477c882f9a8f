//! What does not fit, and parts that fail, get a message that names the cause.

use heurikit_framework::prelude::*;
use heurikit_operators::{BitVector, ChoiceVector, GroupSpace, Groups};
use heurikit_parts::{InParts, Linear, LinearConstraint, PerGroup, Terms};

use crate::solve;

#[track_caller]
fn says<T>(result: Result<T>, cause: &str) {
    let message = result.err().expect("it was accepted").to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn parts_that_do_not_fit_the_variables_are_refused() {
    let bits = |cost: heurikit_parts::Cost| InParts::<BitVector>::new(3, cost);
    says(
        bits(Terms::new([[0, 1], [1, 3]], |_: &[bool], _| 0.0).into()),
        "scope of term 1 names the variable 3",
    );
    says(bits(Terms::new([[0]], |_: &[f64], _| 0.0).into()), "are `bool`, and `Terms` takes `f64`");
    says(bits(PerGroup::new(|_: &[usize], _| 0.0).into()), "not on bits");
    says(bits(Linear::new([1.0; 4]).into()), "4 prices for 3 variables");
    says(bits(Linear::new([1.0, f64::NAN, 1.0]).into()), "the price NaN");
    says(InParts::<ChoiceVector>::new(vec![2; 2], Linear::new([1.0; 2])), "takes a table");
    says(
        InParts::<ChoiceVector>::new(vec![2; 2], Linear::table([vec![1.0; 2], vec![1.0]])),
        "row 1",
    );
    let row = |row: LinearConstraint| bits(Linear::new([1.0; 3]).into())?.subject_to([row]);
    says(row(LinearConstraint::dense([1.0; 4])), "constraint 0 names the variable 3");
    says(row(LinearConstraint::dense([1.0]).at_least(2.0).at_most(1.0)), "no value from 2 up to 1");
}

#[test]
fn a_part_that_fails_only_within_a_search_ends_it() {
    for (space, searches) in [
        (GroupSpace::counted(60, 2).unwrap(), ["auto", "annealing", "alns"]),
        (GroupSpace::counted(60, 2).unwrap().ordered(), ["auto", "descent", "tabu_search"]),
    ] {
        for search in searches {
            // Only a search gathers so many of the even items in the first group.
            let part = PerGroup::new(|items: &[usize], group| {
                let even = items.iter().filter(|&&item| item % 2 == group).count();
                if even == 27 && items.len() < 40 { f64::NAN } else { (items.len() - even) as f64 }
            });
            let problem =
                BoundProblem::new(InParts::<Groups>::new(space.clone(), part).unwrap()).unwrap();
            match solve(&problem, search, 100_000) {
                // A search by sums need never ask.
                Ok(outcome) if search == "auto" => {
                    assert_eq!(outcome.front[0].score().costs(), [0.0])
                }
                outcome => says(outcome, "gave the cost NaN"),
            }
        }
    }
}

#[test]
fn groups_with_no_count_cannot_be_told_apart() {
    let by_index = PerGroup::new(|items: &[usize], group| (items.len() * group) as f64);
    let problem =
        BoundProblem::new(InParts::<Groups>::new(GroupSpace::new(4).unwrap(), by_index).unwrap());
    says(solve(&problem.unwrap(), "auto", 100), "depends on which group is which");
}
