//! Reads the format of Zitzler and Thiele's instances, such as `knapsack.250.2`.

use heurikit_framework::Result;
use heurikit_text::{Line, Text};

use crate::instance::{Item, Knapsack, check_size};

const HEADER: &str = "knapsack problem specification (2 knapsacks, 100 items)";

impl Knapsack {
    /// Reads an instance in Zitzler and Thiele's format.
    pub(crate) fn read(text: &Text) -> Result<Self> {
        let mut lines = text.lines().filter(|line| line.text != "=");
        let header = lines.next().ok_or_else(|| text.error("the file is empty"))?;
        let numbers = header.text.split(|c: char| !c.is_ascii_digit()).filter(|n| !n.is_empty());
        let (true, &[Ok(knapsacks), Ok(items)]) = (
            header.text.to_lowercase().contains("knapsack"),
            &numbers.map(str::parse::<usize>).collect::<Vec<_>>()[..],
        ) else {
            return Err(header.error(format!("expected a first line such as `{HEADER}`")));
        };
        check_size(items, knapsacks).map_err(|error| header.error(error.message()))?;

        let mut field = |key: &str| match lines.next() {
            Some(line) => value_of(line, key).map(|value| (line, value)),
            None => Err(text.error_at_end(format!("the file ends where `{key}:` should follow"))),
        };
        let whole =
            |(line, value): (Line, &str)| line.parse(value, "a whole number from 0 to 4294967295");
        let mut all = Vec::new();
        for knapsack in 1..=knapsacks {
            field(&format!("knapsack {knapsack}"))?;
            let (line, value) = field("capacity")?;
            let capacity = line.finite(value, "a capacity")?;
            if capacity < 0.0 {
                return Err(line.error("a capacity cannot be negative"));
            }
            let item = |item| {
                field(&format!("item {item}"))?;
                Ok(Item::new(whole(field("weight")?)?, whole(field("profit")?)?))
            };
            all.push((capacity, (1..=items).map(item).collect::<Result<_>>()?));
        }
        match lines.next() {
            Some(line) => Err(line.error("the file has more than its first line announces")),
            None => Self::new(&all),
        }
    }
}

/// What follows `key:` on `line`.
fn value_of<'a>(line: Line<'a>, key: &str) -> Result<&'a str> {
    let is_key = |found: &str| found.to_lowercase().split_whitespace().eq(key.split(' '));
    let value = line.text.split_once(':').filter(|(found, _)| is_key(found));
    value.map(|(_, value)| value.trim()).ok_or_else(|| line.error(format!("expected `{key}:`")))
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use heurikit_framework::text::damaged_text;

    use super::*;

    const SAMPLE: &str = "knapsack problem specification (2 knapsacks, 1 items)\n=\nknapsack 1:\n \
        capacity: +27.5\n item 1:\n  weight: +9\n  profit: +5\n=\nKNAPSACK  2 :\n capacity: 3\n \
        item 1:\n  weight: 4\n  profit: 7\n";

    fn read(content: &str) -> Result<Knapsack> {
        Knapsack::read(&Text::new("k", content))
    }

    #[test]
    fn the_published_form_is_read() {
        let expected = [(27.0, vec![Item::new(9, 5)]), (3.0, vec![Item::new(4, 7)])];
        assert_eq!(read(SAMPLE).unwrap(), Knapsack::new(&expected).unwrap());
    }

    #[test]
    fn faults_name_their_line() {
        for (from, to, expected) in [
            ("1 items", "1000000000 items", "k:1: an instance has"),
            ("1 items", "2 items", "k:9: expected `item 2:`"),
            ("2 knapsacks", "1 knapsacks", "k:9: the file has more"),
            ("2 knapsacks", "3 knapsacks", "k:13: the file ends"),
            ("+9", "-9", "k:6: expected a whole number"),
        ] {
            let message = read(&SAMPLE.replace(from, to)).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }

    #[test]
    fn damaged_files_never_panic() {
        let rng = &mut Rng::new(1);
        for _ in 0..5000 {
            let content = damaged_text(SAMPLE, &[":", "="], rng);
            assert!(read(&content).err().is_none_or(|error| error.to_string().starts_with("k:")));
        }
    }
}
