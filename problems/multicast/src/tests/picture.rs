//! The picture of a routing.

use serde_json::json;

use super::*;

#[test]
fn a_link_that_two_trees_use_in_opposite_directions_is_two_links() {
    let mut builder = NetworkBuilder::default();
    ["s", "a", "b"].into_iter().for_each(|name| drop(builder.mention(name)));
    for (from, to, capacity) in [(0, 1, 100.0), (0, 2, 200.0), (1, 2, 80.0)] {
        let (capacity, traffic) = (Some(capacity), Some(10.0));
        let link =
            WrittenLink { from, to, one_way: false, capacity, delay: None, traffic, cost: None };
        builder.connect(link).unwrap();
    }
    let request = Request { source: 0, destinations: vec![1, 2], demand: 80.0 };
    let problem = problem(&instance(builder, request, 2, &RoutingObjective::ALL));
    let trees = json!([
        { "flow": 50, "links": [["s", "a"], ["a", "b"]] },
        { "flow": 30, "links": [["s", "b"], ["b", "a"]] },
    ]);
    let picture = problem.figures(&problem.decode(trees).unwrap()).remove(0).html;
    for title in [
        "a → b: flow 50, capacity 80, utilisation 75.0%, the busiest<",
        "b → a: flow 30, capacity 80, utilisation 50.0%<",
        "s → a: flow 50, capacity 100, utilisation 60.0%<",
        "s → b: flow 30, capacity 200, utilisation 20.0%<",
    ] {
        assert!(picture.contains(title), "{title}");
    }
    assert_eq!(picture.matches("class=\"busiest\"").count(), 1);
}
