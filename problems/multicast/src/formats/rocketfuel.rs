//! Rocketfuel's `latencies.intra` (Spring, Mahajan and Wetherall, 2002): a line per one-way link
//! between routers, each named by its city and a number. The routers of a city become one node.

use heurikit_framework::Result;
use heurikit_text::{Line, Text};

use crate::instance::builder::{NetworkBuilder, WrittenLink};

fn lines(text: &Text) -> impl Iterator<Item = Line<'_>> {
    text.lines().filter(|line| !line.text.starts_with('#'))
}

/// Whether the first line is two routers and a number.
pub(super) fn looks_like(text: &Text) -> bool {
    let words: Vec<_> = lines(text).take(1).flat_map(|line| line.text.split_whitespace()).collect();
    // Names like `n1` would all collapse into one city, so only Rocketfuel's own file name counts.
    let name = text.path().file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.contains("latencies") && matches!(words[..], [_, _, delay] if delay.parse::<f64>().is_ok())
}

pub(super) fn read(text: &Text) -> Result<NetworkBuilder> {
    let mut builder = NetworkBuilder::default();
    builder.expects_parallels = true;
    for line in lines(text) {
        let words: Vec<_> = line.text.split_whitespace().collect();
        let [from, to, delay] = words[..] else {
            return Err(line.error("expected two routers and the latency between them"));
        };
        let delay = Some(line.finite(delay, "a latency")?);
        if city(from).eq_ignore_ascii_case(city(to)) {
            continue;
        }
        let mut connect = || {
            let (from, to) = (builder.mention(city(from))?, builder.mention(city(to))?);
            builder.connect(WrittenLink {
                from,
                to,
                one_way: true,
                delay,
                ..WrittenLink::default()
            })
        };
        connect().map_err(|cause| line.error(cause))?;
    }
    builder.notes.push(
        "the routers of each city are one node; between two cities the least delay stands".into(),
    );
    Ok(builder)
}

fn city(router: &str) -> &str {
    Some(router.trim_end_matches(|c: char| c.is_ascii_digit()))
        .filter(|c| !c.is_empty())
        .unwrap_or(router)
}
