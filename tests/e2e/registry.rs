//! A plugin that heurikit gains must not take a name away from a user's own.

use heurikit::plugin::plugins;

#[test]
fn every_plugin_that_the_first_release_lacked_is_yielding() {
    let released = Vec::from_iter(include_str!("../fixtures/first-plugins.txt").lines());
    let built_in = plugins().iter().filter(|plugin| !plugin.is_yielding());
    let names =
        Vec::from_iter(built_in.map(|plugin| format!("{} {}", plugin.kind(), plugin.name())));
    assert_eq!(names, released, "add `yielding` to the new plugin's #[plugin(...)]");
}
