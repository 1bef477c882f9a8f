//! Counts and numbers as messages spell them.

use std::fmt::Display;

/// A whole number with its noun: "1 evaluation", "20,000 evaluations", "2 searches".
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = grouped(count);
    let after_consonant = |stem: &&str| !stem.ends_with(['a', 'e', 'i', 'o', 'u']);
    if count == "1" {
        format!("1 {noun}")
    } else if let Some(stem) = noun.strip_suffix('y').filter(after_consonant) {
        format!("{count} {stem}ies")
    } else if ["s", "x", "ch", "sh"].iter().any(|end| noun.ends_with(end)) {
        format!("{count} {noun}es")
    } else {
        format!("{count} {noun}s")
    }
}

/// A number with commas between its thousands.
pub fn grouped(number: impl Display) -> String {
    let mut text = number.to_string();
    let start = usize::from(text.starts_with('-'));
    let digits = text[start..].bytes().take_while(u8::is_ascii_digit).count();
    for group in 1..digits.div_ceil(3) {
        text.insert(start + digits - 3 * group, ',');
    }
    text
}

/// A number in full, with an exponent where it would otherwise have a long run of zeros.
pub fn compact(number: f64) -> String {
    let (plain, scientific) = (number.to_string(), format!("{number:e}"));
    if plain.len() > scientific.len() + 7 { scientific } else { plain }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nouns_agree_with_their_counts() {
        assert_eq!(counted(1, "evaluation"), "1 evaluation");
        assert_eq!(counted(0, "day"), "0 days");
        assert_eq!(counted(999, "city"), "999 cities");
        assert_eq!(counted(1_234_567u64, "search"), "1,234,567 searches");
        assert_eq!(grouped(-123456.7891), "-123,456.7891");
        assert_eq!(
            [1e9, 1e100, -2.5e-30, 0.001].map(compact),
            ["1000000000", "1e100", "-2.5e-30", "0.001"]
        );
    }
}
