//! The colours of series, and of a range of values.

const PALETTE: [&str; 10] = [
    "#2b6cb0", "#dd6b20", "#2f9e6e", "#c53048", "#7c5cbf", "#1aa3b8", "#b08900", "#d061a8",
    "#6b7a2e", "#66707d",
];

/// The colour of series number `index`, as `#rrggbb`. The ten colours repeat.
pub fn colour(index: usize) -> &'static str {
    PALETTE[index % PALETTE.len()]
}

/// As [`colour`], but beyond the palette it goes on round the circle of hues, and does not repeat.
pub(super) fn own_colour(index: usize) -> String {
    match PALETTE.get(index) {
        Some(colour) => (*colour).to_owned(),
        None => format!("hsl({:.0},62%,{}%)", index as f64 * 137.508 % 360.0, 30 + index % 3 * 13),
    }
}

/// A colour from pale green at `share` 0 to dark blue at 1, as `#rrggbb`.
pub fn ramp(share: f64) -> String {
    const STOPS: [[f64; 3]; 4] =
        [[181.0, 222.0, 150.0], [56.0, 178.0, 172.0], [43.0, 108.0, 176.0], [35.0, 32.0, 96.0]];
    let position = if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) * 3.0 };
    let stop = (position as usize).min(2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let (from, to) = (STOPS[stop][channel], STOPS[stop + 1][channel]);
        (from + (to - from) * (position - stop as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
