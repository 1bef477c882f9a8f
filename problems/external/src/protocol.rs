//! The lines that go to a worker and come back.

use serde::Deserialize;

/// The values of a solution, checked to be fit for a score.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Answer {
    pub(crate) objectives: Vec<f64>,
    pub(crate) violation: f64,
}

/// What a worker that keeps to the protocol may say.
#[derive(Debug, PartialEq)]
pub(crate) enum Reply {
    Answer(Answer),
    /// It could not evaluate this solution, and is ready for the next.
    Declined(String),
}

/// A misspelt `violation` would make every solution feasible, so no other key is let through.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    objectives: Option<Vec<f64>>,
    violation: Option<f64>,
    error: Option<String>,
}

/// The request for a solution, which is JSON already.
pub(crate) fn request(solution: &str) -> String {
    format!("{{\"solution\":{solution}}}\n")
}

impl Answer {
    pub(crate) fn new(
        objectives: Vec<f64>,
        violation: f64,
        expected: usize,
    ) -> Result<Self, String> {
        if objectives.len() != expected {
            return Err(format!(
                "it has {} objectives, and the recipe {expected}",
                objectives.len()
            ));
        }
        if !(0.0..f64::MAX).contains(&violation) {
            return Err("a violation must be finite and at least 0".to_owned());
        }
        Ok(Self { objectives, violation })
    }
}

/// Reads a worker's `line`, or says what is wrong with it.
pub(crate) fn reply(line: &str, objectives: usize) -> Result<Reply, String> {
    let line = line.trim_start_matches('\u{feff}').trim();
    if !line.starts_with('{') {
        return Err("it is no JSON object; anything but answers belongs on stderr".to_owned());
    }
    match serde_json::from_str(line) {
        Ok(Line { error: Some(reason), .. }) => Ok(Reply::Declined(reason)),
        Ok(Line { objectives: Some(values), violation, .. }) => {
            Answer::new(values, violation.unwrap_or(0.0), objectives).map(Reply::Answer)
        }
        Ok(_) => Err("it has no `objectives`".to_owned()),
        Err(_) if holds_no_number(line) => Err("it holds NaN or infinity".to_owned()),
        Err(cause) => Err(cause.to_string()),
    }
}

/// JSON has no such numbers, and each language prints them in its own way.
fn holds_no_number(line: &str) -> bool {
    let mut words = line.split(|c: char| !c.is_ascii_alphabetic());
    words.any(|word| ["nan", "inf", "infinity"].iter().any(|odd| word.eq_ignore_ascii_case(odd)))
}

/// The start of `text`, made safe for a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 300;
    let mut characters = text.trim_end().chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = characters.by_ref().take(LONGEST).collect();
    if characters.next().is_some() { start + " ..." } else { start }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;

    const VALID: &str = "\u{feff} {\"objectives\": [1, -2.5e0], \"violation\": 0.5}\r\n";

    #[test]
    fn faulty_answers_are_explained() {
        let answer = Answer { objectives: vec![1.0, -2.5], violation: 0.5 };
        assert_eq!(reply(VALID, 2), Ok(Reply::Answer(answer)));
        assert_eq!(reply(r#"{"error": "no mesh"}"#, 2), Ok(Reply::Declined("no mesh".into())));
        for (line, expected) in [
            ("starting up", "belongs on stderr"),
            ("[[1, 2], 0, null]", "no JSON object"),
            ("{}", "no `objectives`"),
            (r#"{"objectives": [1]}"#, "it has 1 objectives"),
            (r#"{"objectives": [1, NaN]}"#, "NaN"),
            (r#"{"objectives": [1, -Infinity]}"#, "infinity"),
            (r#"{"objectives": [1, null]}"#, "null"),
            (r#"{"objectives": [1, 1e999]}"#, "out of range"),
            (r#"{"objectives": [1, 2], "violation": -1}"#, "at least 0"),
            (r#"{"objectives": [1, 2], "violations": 1}"#, "unknown field `violations`"),
        ] {
            let message = reply(line, 2).unwrap_err();
            assert!(message.contains(expected), "{line}: {message}");
        }
    }

    #[test]
    fn a_damaged_line_gives_a_fit_answer_or_none() {
        let rng = &mut Rng::new(1);
        for _ in 0..20_000 {
            let mut bytes = VALID.as_bytes().to_vec();
            for _ in 0..=rng.below(3) {
                bytes[rng.below(VALID.len())] = *rng.pick(b"-9e,[]{}\" \xff").unwrap();
            }
            if let Ok(Reply::Answer(answer)) = reply(&String::from_utf8_lossy(&bytes), 2) {
                assert!(answer.objectives.iter().all(|value| value.is_finite()));
                assert!(answer.objectives.len() == 2 && answer.violation >= 0.0);
            }
        }
    }
}
