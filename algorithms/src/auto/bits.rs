//! The plan for one objective of bits.

use super::Plan;
use super::parts::AlgorithmSpec;
use super::single::anneal;
use super::traits::{Traits, VariableKind};
use crate::linkage::MOST_LINKED;

/// The children for each bit, without a gain, after which the first climb has stalled.
const PATIENCE: u64 = 4;
/// The evaluations for each bit that an EDA takes to converge, and the most of a budget that it gets.
const EDA: f64 = 42.0;
const EDA_SHARE: f64 = 0.3;
/// The evaluations for each bit that linkage needs to learn anything.
const LEAST_TO_LINK: f64 = 140.0;
/// The evaluations for each bit at which annealing has a share of 1 beside linkage.
const COOLING: f64 = 400.0;

/// Under constraints a flip alone mostly breaks one, and annealing's exchanges do better.
pub(super) fn suits(traits: &Traits) -> bool {
    matches!(&traits.parts[..], [all] if all.name.is_empty() && VariableKind::of(all) == VariableKind::Bits)
        && !traits.is_constrained
        && !traits.starts_as_saved
}

pub(super) fn flips_first(traits: &Traits) -> Plan {
    let flips = |patience| AlgorithmSpec::Flips { patience, batch: traits.parallel };
    if traits.parallel > 1 && traits.avoids_repeats() {
        return (flips(None), "flips".into());
    }
    let each = traits.evaluations.map_or(f64::INFINITY, |it| it as f64 / traits.size() as f64);
    let rounded = |share: f64| (1e3 * share).ceil() / 1e3;
    // Rare gains would keep the climb going through a short budget, which a cooling uses better.
    let mut phases = vec![match each < LEAST_TO_LINK {
        true => flips(Some(PATIENCE)).for_share(rounded(PATIENCE as f64 / each).min(1.0)),
        false => flips(Some(PATIENCE)).for_the_rest(),
    }];
    // An EDA follows the trend where single steps deceive.
    let has_eda = each.is_finite() && EDA / each <= EDA_SHARE;
    phases.extend(has_eda.then(|| AlgorithmSpec::Eda.for_share(rounded(EDA / each))));

    let links =
        traits.parallel == 1 && traits.size() <= MOST_LINKED as u64 && each >= LEAST_TO_LINK;
    let cooling = if links { rounded(each / COOLING).clamp(0.25, 4.0) } else { 8.0 };
    let mut members = vec![(flips(None), 0.5), (anneal(traits), cooling)];
    members.extend(links.then_some((AlgorithmSpec::Linkage, 3.0)));
    let (of, shares) = members.into_iter().unzip();
    phases.push(AlgorithmSpec::Portfolio { of, shares }.for_the_rest());
    let what = format!("flips, then {}a portfolio", if has_eda { "eda, then " } else { "" });
    (AlgorithmSpec::phases(phases), what)
}
