//! Numbers as a reader wants them.

use heurikit_framework::elementary::log10;
use heurikit_text::grouped;

/// `value` for a table or a caption: five significant digits, or all those before the point, with
/// commas between thousands. What is not a number shows as a dash.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if value.is_nan() {
        return "–".to_owned();
    } else if value.is_infinite() {
        return if value > 0.0 { "∞" } else { "-∞" }.to_owned();
    } else if size == 0.0 {
        return "0".to_owned();
    } else if !(1e-4..1e15).contains(&size) {
        return format!("{value:.2e}");
    }
    let text = grouped(format!("{value:.*}", (4.0 - log10(size).floor()).max(0.0) as usize));
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// A length of time in the unit that suits it, such as `41 ms`, `2.5 s` or `3 h 20 min`.
pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match seconds {
        ..0.0095 => format!("{:.1} ms", seconds * 1e3),
        ..0.9995 => format!("{:.0} ms", seconds * 1e3),
        ..99.95 => format!("{seconds:.1} s"),
        ..3599.5 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn numbers_keep_their_whole_part_and_five_digits() {
        let values = [1234567.8, -21282.0, 0.869_712_3, 2.5, 999.999_9, 1.234e-7, -0.0];
        let expected = ["1,234,568", "-21,282", "0.86971", "2.5", "1,000", "1.23e-7", "0"];
        assert_eq!(values.map(number), expected);
    }
}
