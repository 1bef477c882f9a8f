//! The shortcut through features and the pass over pairs agree, on a problem made for the purpose.

use heurikit_framework::BoundStudy;
use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Convexity, PopulationKind};

const ITEMS: u32 = 9;

/// A set of items. Unlike tours, these differ in their number of features.
#[derive(Clone, Serialize, Deserialize)]
struct Basket(u32);

impl Representation for Basket {
    const NAME: &'static str = "basket";
    type Space = ();

    fn random(_: &(), rng: &mut Rng) -> Self {
        Self(rng.below(1 << ITEMS) as u32)
    }

    fn check(&self, _: &()) -> Result<(), String> {
        Ok(())
    }
}

impl Basket {
    fn items(&self) -> impl Iterator<Item = u32> {
        (0..ITEMS).filter(|item| self.0 >> item & 1 == 1)
    }
}

#[derive(Clone, Copy)]
struct Shopping {
    has_features: bool,
}

impl Problem for Shopping {
    type Solution = Basket;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("price"), Objective::maximise("worth")]
    }

    fn space(&self) {}

    fn evaluate(&self, basket: &Basket) -> Evaluation {
        let sum = |value: fn(u32) -> u32| f64::from(basket.items().map(value).sum::<u32>());
        Evaluation::new([sum(|item| 1 + item % 3), sum(|item| 1 + item % 3 + item / 7)])
            .with_violation(f64::from(basket.0.count_ones().saturating_sub(6)))
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Basket> {
        Capabilities::new().distance(**self).enumeration(**self)
    }
}

impl Distance for Shopping {
    type Solution = Basket;

    fn between(&self, a: &Basket, b: &Basket) -> f64 {
        f64::from((a.0 ^ b.0).count_ones()) / 2.0
    }

    fn features(&self, basket: &Basket, features: &mut Vec<u64>) -> bool {
        let numbers = basket.items().map(|item| 1 << (7 * item));
        features.extend(numbers.filter(|_| self.has_features));
        self.has_features
    }
}

impl Enumeration for Shopping {
    type Solution = Basket;

    fn count(&self) -> f64 {
        f64::from(1 << ITEMS)
    }

    fn solution(&self, index: u64) -> Basket {
        Basket(index as u32)
    }
}

fn study(convexity: &Convexity, has_features: bool) -> (Value, String) {
    let problem = BoundProblem::new(Shopping { has_features }).unwrap();
    let study: BoundStudy = convexity.bind(&problem).unwrap();
    let outcome = Solver::bound(&problem, &study.into_algorithm()).run().unwrap();
    let mut findings = outcome.completed().unwrap().findings.unwrap();
    (findings.json, findings.files.remove(0).content)
}

#[test]
fn features_and_pairs_give_the_same_findings() {
    let exhaustive = Convexity { population: PopulationKind::Exhaustive, ..Convexity::default() };
    let sampled =
        [2, 3, 5, 70].map(|count| Convexity { samples: Some(count), ..Default::default() });
    for convexity in sampled.iter().chain([&exhaustive]) {
        assert_eq!(study(convexity, true), study(convexity, false));
    }
    let (json, _) = study(&exhaustive, true);
    assert_eq!(json["infeasible"], 36 + 9 + 1);
    assert!(json["non_dominated"].as_u64() > Some(32), "the front takes several blocks");
    assert!(json["subsets"][0]["correlations"]["range~mean_distance"].is_null());
    assert!(json["subsets"][2]["correlations"]["range~mean_distance"].is_number());
}

#[test]
fn a_thinned_table_keeps_the_front_and_spans_the_rest() {
    let table = |csv_rows| {
        study(
            &Convexity { population: PopulationKind::Exhaustive, csv_rows, ..Default::default() },
            true,
        )
    };
    let ((json, whole), (_, thinned)) = (table(512), table(300));
    let front = json["non_dominated"].as_u64().unwrap() as usize;
    let (whole, thinned): (Vec<_>, Vec<_>) = (whole.lines().collect(), thinned.lines().collect());
    assert_eq!(whole.len(), 513);
    assert!(thinned.len() <= 301 && thinned.iter().all(|row| whole.contains(row)));
    assert_eq!(thinned[..=front], whole[..=front]);
    assert!(whole[505..].contains(thinned.last().unwrap()));
    assert_eq!(table(0).1.lines().count(), 1);
}
