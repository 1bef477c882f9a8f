//! What `auto` runs on one objective of numbers alone.

use heurikit_framework::Axis;

/// The inline TOML of an algorithm for these variables. `evaluations` is `None` under a limit on
/// time alone, and `parallel` evaluations can run at once.
pub(crate) fn plan(
    _axes: &[Axis],
    _is_constrained: bool,
    _evaluations: Option<u64>,
    parallel: usize,
) -> String {
    format!("{{ type = \"cma_es\", batch = {parallel} }}")
}
