//! The units that a file states. Numbers are taken as they stand, so it may not mix two.

use heurikit_text::letters;

/// A unit of rate or of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unit {
    symbol: &'static str,
    pub is_rate: bool,
}

/// Each prefix, with its units of bits and of bytes.
const RATES: [(&str, [&str; 2]); 5] = [
    ("", ["bps", "B/s"]),
    ("k", ["kbps", "kB/s"]),
    ("m", ["mbps", "MB/s"]),
    ("g", ["gbps", "GB/s"]),
    ("t", ["tbps", "TB/s"]),
];
/// The spellings of each unit of time.
const TIMES: [&[&str]; 3] = [&["ms", "msec"], &["s", "sec"], &["us", "µs", "μs"]];

impl Unit {
    pub const MILLISECONDS: Self = Self { symbol: "ms", is_rate: false };

    /// The unit whose lower-case `letters` these are. Only as it is `written` do bytes differ from bits.
    pub fn of(letters: &str, written: &str) -> Option<Self> {
        if let Some(spellings) = TIMES.iter().find(|spellings| spellings.contains(&letters)) {
            return Some(Self { symbol: spellings[0], is_rate: false });
        }
        let prefix = ["bps", "bits", "bs"].iter().find_map(|end| letters.strip_suffix(end))?;
        let (_, symbols) = RATES.iter().find(|(known, _)| *known == prefix)?;
        let is_bytes = written.contains("Bps") || written.contains("B/s");
        Some(Self { symbol: symbols[usize::from(is_bytes)], is_rate: true })
    }
}

/// The first unit of time and of rate in a file, each with the attribute that has it.
#[derive(Debug, Default)]
pub(crate) struct Units([Option<(Unit, String)>; 2]);

impl Units {
    pub fn record(&mut self, unit: Unit, name: &str) -> Result<(), String> {
        match self.0[usize::from(unit.is_rate)].get_or_insert_with(|| (unit, name.to_owned())) {
            (first, _) if *first == unit => Ok(()),
            (first, first_name) => Err(format!(
                "`{first_name:.40}` is in {} and `{name:.40}` in {}; give both in one unit",
                first.symbol, unit.symbol
            )),
        }
    }

    /// Records the unit that is the `value` of an attribute such as `unit` or `capacity_unit`.
    pub fn record_stated(&mut self, name: &str, value: &str) -> Result<(), String> {
        let lower = name.to_lowercase();
        // The Topology Zoo's `LinkSpeedUnits` is not that of `LinkSpeedRaw`.
        if !lower.trim_end_matches('s').ends_with("unit") || lower.starts_with("linkspeed") {
            return Ok(());
        }
        Unit::of(&letters(value), value).map_or(Ok(()), |unit| self.record(unit, name))
    }
}
