//! How a folder names and scales its instances. It keeps both, since its figures may be published.

use std::collections::BTreeSet;

use super::manifest::Manifest;
use super::plan::Benchmark;
use super::settings::IndicatorScale;

impl Benchmark {
    /// The manifest for a folder that had the one `before`, if any.
    pub(super) fn manifest_after(
        &self,
        before: Option<&Manifest>,
        notes: &mut Vec<String>,
    ) -> Manifest {
        let mut manifest = self.manifest.clone();
        let plans = before.iter().flat_map(|before| &before.instances);
        let names = BTreeSet::from_iter(plans.map(|plan| &plan.label.name));
        for (plan, instance) in manifest.instances.iter_mut().zip(&self.instances) {
            if names.contains(&instance.long_name) {
                plan.label.name.clone_from(&instance.long_name);
            }
        }
        let inherited =
            before.filter(|before| !before.scales_by_front).map(|_| IndicatorScale::Runs);
        if self.settings.scale.or(inherited) != Some(IndicatorScale::Runs) {
            return manifest;
        }
        let is_affected = manifest.instances.iter().any(|plan| {
            plan.objectives.len() > 1 && (plan.is_true_front || plan.reference_front.is_none())
        });
        if is_affected && self.settings.scale.is_none() {
            notes.push("this folder scales by the worst point of any run, which can make good algorithms look alike; `--set bench.scale=front` changes that, and makes no run again".to_owned());
        }
        manifest.scales_by_front = false;
        for plan in &mut manifest.instances {
            plan.reference_front.take_if(|_| plan.is_true_front);
            (plan.is_true_front, plan.is_continuous) = (false, false);
        }
        if self.settings.indicators.is_none() {
            manifest.indicators = manifest.usual_indicators();
        }
        manifest
    }
}
