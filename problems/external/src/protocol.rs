//! The lines that go to a worker and come back.

use heurikit_framework::Evaluation;
use heurikit_framework::text::{counted, plainly};
use serde_json::{Map, Value};

const KEYS: [&str; 5] = ["objectives", "constraints", "violation", "outputs", "error"];

/// The values of a solution, checked to be fit for a score.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct WorkerAnswer {
    pub(crate) objectives: Vec<f64>,
    pub(crate) violation: f64,
    pub(crate) constraints: Vec<f64>,
    pub(crate) outputs: Map<String, Value>,
}

/// A whole answer to one request, after which the worker is ready for the next.
#[derive(Debug, PartialEq)]
pub(crate) enum Reply {
    Answer(WorkerAnswer),
    /// It could not evaluate this solution, and says why.
    Declined(String),
    /// Its values make no score, for this cause.
    Unfit(String),
}

/// The request for a solution, which is JSON already.
pub(crate) fn request(solution: &str) -> String {
    format!("{{\"solution\":{solution}}}\n")
}

/// What the recipe says that an answer holds.
pub(crate) struct Expected {
    pub(crate) objectives: usize,
    pub(crate) constraints: Vec<String>,
}

impl WorkerAnswer {
    fn checked(self, expected: &Expected) -> Result<Self, String> {
        for (found, expected, what) in [
            (self.objectives.len(), expected.objectives, "objective"),
            (self.constraints.len(), expected.constraints.len(), "constraint"),
        ] {
            if found != expected {
                return Err(format!("it has {}, and the recipe {expected}", counted(found, what)));
            }
        }
        if !(0.0..f64::MAX).contains(&self.violation) {
            return Err("a violation must be finite and at least 0".to_owned());
        }
        Ok(self)
    }
}

impl From<WorkerAnswer> for Evaluation {
    fn from(WorkerAnswer { objectives, violation, constraints, outputs }: WorkerAnswer) -> Self {
        let mut evaluation = Self::new(objectives).with_violation(violation);
        if !constraints.is_empty() {
            evaluation = evaluation.with_constraints(constraints);
        }
        outputs.into_iter().fold(evaluation, |all, (name, value)| all.with_output(name, value))
    }
}

/// Reads a worker's `line`. After an error it is unknown whether the answer is still to come.
pub(crate) fn reply(line: &str, expected: &Expected) -> Result<Reply, String> {
    let line = line.trim_start_matches('\u{feff}').trim();
    if !line.starts_with('{') {
        return Err("it is no JSON object; anything but answers belongs on stderr".to_owned());
    }
    let object: Map<String, Value> =
        serde_json::from_str(&with_odd_numbers_quoted(line)).map_err(plainly)?;
    Ok(match (object.get("error").and_then(reason), object.get("objectives")) {
        (Some(reason), _) => Reply::Declined(reason),
        (None, Some(values)) => {
            answer(&object, values, expected).map_or_else(Reply::Unfit, Reply::Answer)
        }
        (None, None) if object.get("error").is_some() => Reply::Declined("no reason given".into()),
        (None, None) => return Err("it has no `objectives`".to_owned()),
    })
}

fn answer(
    object: &Map<String, Value>,
    values: &Value,
    expected: &Expected,
) -> Result<WorkerAnswer, String> {
    // A misspelt `violation` would make every solution feasible, so no other key is let through.
    if let Some(key) = object.keys().find(|key| !KEYS.contains(&key.as_str())) {
        return Err(format!("the key `{key}` is unknown; the keys are {}", KEYS.join(", ")));
    }
    let objectives = numbers("objectives", values)?;
    let violation = object.get("violation").map_or(Ok(0.0), |value| number("violation", value))?;
    let constraints = match object.get("constraints") {
        None => Vec::new(),
        Some(Value::Object(named)) => by_name(named, &expected.constraints)?,
        Some(listed) => numbers("constraints", listed)?,
    };
    let outputs = match object.get("outputs") {
        None | Some(Value::Null) => Map::new(),
        Some(Value::Object(outputs)) => outputs.clone(),
        // R's way to write an empty list.
        Some(Value::Array(items)) if items.is_empty() => Map::new(),
        Some(_) => return Err("`outputs` must be an object, with a name for each value".to_owned()),
    };
    WorkerAnswer { objectives, violation, constraints, outputs }.checked(expected)
}

fn by_name(given: &Map<String, Value>, names: &[String]) -> Result<Vec<f64>, String> {
    if let Some(stray) = given.keys().find(|name| !names.contains(name)) {
        return Err(format!("the recipe has no constraint `{stray}`"));
    }
    let value = |name: &String| {
        number(name, given.get(name).ok_or_else(|| format!("the constraint `{name}` is missing"))?)
    };
    names.iter().map(value).collect()
}

fn number(key: &str, value: &Value) -> Result<f64, String> {
    match numbers(key, value)?[..] {
        [number] => Ok(number),
        _ => Err(format!("`{key}` must be one number")),
    }
}

/// The numbers in `value`, however they are nested: R and MATLAB know no difference between a number
/// and a list of one.
fn numbers(key: &str, value: &Value) -> Result<Vec<f64>, String> {
    match value {
        Value::Number(number) => Ok(Vec::from_iter(number.as_f64())),
        Value::Array(items) => {
            let lists = items.iter().map(|item| numbers(key, item));
            Ok(lists.collect::<Result<Vec<_>, _>>()?.concat())
        }
        Value::Null => Err(format!("`{key}` holds null, which stands for NaN or infinity")),
        Value::String(word) if is_non_finite(word) => Err(format!("`{key}` holds NaN or infinity")),
        Value::String(word) if is_huge(word) => Ok(Vec::from_iter(word.parse::<f64>())),
        other => Err(format!("`{key}` holds {other} in place of a number")),
    }
}

/// The text of an `error`, unless it is one of the ways to write that there is none.
fn reason(error: &Value) -> Option<String> {
    match error {
        Value::Null | Value::Bool(false) => None,
        Value::String(text) => Some(text.clone()).filter(|text| !text.trim().is_empty()),
        Value::Array(items) => {
            items.iter().filter_map(reason).reduce(|all, next| all + " " + &next)
        }
        Value::Object(entries) if entries.is_empty() => None,
        other => Some(other.to_string()),
    }
}

fn is_non_finite(word: &str) -> bool {
    word == "NA" || word.parse::<f64>().is_ok_and(|number| !number.is_finite())
}

/// Whether `word` is a whole number that 64 bits cannot hold.
fn is_huge(word: &str) -> bool {
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    digits.len() >= 19
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && word.parse::<i64>().is_err()
        && word.parse::<u64>().is_err()
}

/// Makes JSON of a line with NaN or infinity in it, which each language prints in its own way. A huge
/// integer is quoted too, with its sign, so that an output keeps every digit.
fn with_odd_numbers_quoted(line: &str) -> String {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
    let (mut json, mut in_string, mut escaped) = (String::new(), false, false);
    for piece in line.split_inclusive(|c| !is_in_word(c)) {
        let (word, end) = piece.split_at(piece.find(|c| !is_in_word(c)).unwrap_or(piece.len()));
        let (open, close) = match word {
            _ if in_string => ("", ""),
            _ if is_huge(word) && !word.starts_with(['+', '-']) => ("\"+", "\""),
            _ if is_huge(word) || is_non_finite(word) => ("\"", "\""),
            _ => ("", ""),
        };
        json.extend([open, word, close, end]);
        let is_literal = escaped && word.is_empty();
        in_string ^= end == "\"" && !is_literal;
        escaped = end == "\\" && !is_literal;
    }
    json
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

    use heurikit_framework::text::damaged_text;

    use super::*;

    const VALID: &str = "\u{feff} {\"objectives\": [1, -2.5e0], \"violation\": 0.5}\r\n";

    fn reply(line: &str, objectives: usize) -> Result<Reply, String> {
        super::reply(line, &Expected { objectives, constraints: Vec::new() })
    }

    #[test]
    fn constraints_come_in_order_or_by_name() {
        let expected = Expected { objectives: 1, constraints: vec!["a".into(), "b".into()] };
        let reply =
            |rest: &str| super::reply(&format!("{{\"objectives\": 1{rest}}}"), &expected).unwrap();
        for rest in [
            r#", "constraints": [2, -3]"#,
            r#", "constraints": {"b": [-3], "a": 2}, "outputs": []"#,
        ] {
            assert!(
                matches!(reply(rest), Reply::Answer(answer) if answer.constraints == [2.0, -3.0])
            );
        }
        for (rest, expected) in [
            ("", "it has 0 constraints, and the recipe 2"),
            (r#", "constraints": [1, 2, 3]"#, "it has 3 constraints"),
            (r#", "constraints": [1, NaN]"#, "`constraints` holds NaN"),
            (r#", "constraints": {"a": 1}"#, "`b` is missing"),
            (r#", "constraints": {"a": 1, "b": 1, "c": 1}"#, "no constraint `c`"),
            (r#", "constraints": [1, 2], "outputs": [4]"#, "must be an object"),
        ] {
            assert!(
                matches!(reply(rest), Reply::Unfit(cause) if cause.contains(expected)),
                "{rest}"
            );
        }
    }

    #[test]
    fn faulty_answers_are_explained() {
        let answer =
            WorkerAnswer { objectives: vec![1.0, -2.5], violation: 0.5, ..WorkerAnswer::default() };
        assert_eq!(reply(VALID, 2), Ok(Reply::Answer(answer)));
        assert_eq!(reply(r#"{"error": "no mesh"}"#, 2), Ok(Reply::Declined("no mesh".into())));
        for (line, expected) in [
            ("starting up", "belongs on stderr"),
            ("[[1, 2], 0, null]", "no JSON object"),
            (r#"{"progress": 0.5}"#, "no `objectives`"),
            (r#"{"objectives": [1, NaN"#, "ends too soon"),
        ] {
            let message = reply(line, 2).unwrap_err();
            assert!(message.contains(expected), "{line}: {message}");
        }
    }

    #[test]
    fn a_whole_answer_that_makes_no_score_is_unfit() {
        for (values, expected) in [
            ("[1]", "it has 1 objective,"),
            ("[1, NaN]", "NaN"),
            ("[-nan,-Infinity]", "infinity"),
            (r#"[1, "NA"]"#, "NaN"),
            ("[1, null]", "null"),
            ("null", "null"),
            ("[1, 1e999]", "infinity"),
            (r#"[1, "2"]"#, "in place of a number"),
            (r#"[1, 2], "violation": -1"#, "at least 0"),
            (r#"[1, 2], "violation": null"#, "`violation` holds null"),
            (r#"[1, 2], "violation": ["Inf"]"#, "infinity"),
            (r#"[1, 2], "violation": []"#, "one number"),
            (r#"[1, 2], "violations": 1"#, "`violations` is unknown"),
        ] {
            let reply = reply(&format!("{{\"objectives\": {values}}}"), 2);
            assert!(
                matches!(&reply, Ok(Reply::Unfit(cause)) if cause.contains(expected)),
                "{values}: {reply:?}"
            );
        }
        let declined = reply(r#"{"error": "a \"NaN\" in \\", "objectives": [NaN]}"#, 1);
        assert_eq!(declined, Ok(Reply::Declined(r#"a "NaN" in \"#.into())));
    }

    #[test]
    fn a_huge_integer_is_a_number_among_the_objectives_and_whole_among_the_outputs() {
        let huge = (1_u128 << 70) + 1;
        let line =
            format!(r#"{{"objectives": [{huge}], "outputs": {{"a": {huge}, "b": -{huge}}}}}"#);
        let Ok(Reply::Answer(answer)) = reply(&line, 1) else { panic!() };
        assert_eq!(answer.objectives, [huge as f64]);
        assert_eq!(answer.outputs["a"], format!("+{huge}"));
        assert_eq!(answer.outputs["b"], format!("-{huge}"));
    }

    #[test]
    fn a_number_and_a_list_of_one_are_the_same() {
        for line in [
            r#"{"objectives":0.25,"violation":[2]}"#,
            r#"{"objectives":[[0.25]],"violation":2,"error":""}"#,
            r#"{"objectives":[0.25],"violation":[2],"error":[""]}"#,
            r#"{"objectives":[0.25],"violation":[2],"error":{}}"#,
            r#"{"objectives":[0.25],"violation":[2],"error":[null]}"#,
        ] {
            let answer =
                WorkerAnswer { objectives: vec![0.25], violation: 2.0, ..WorkerAnswer::default() };
            assert_eq!(reply(line, 1), Ok(Reply::Answer(answer)), "{line}");
        }
        assert_eq!(reply(r#"{"error":["no mesh"]}"#, 1), Ok(Reply::Declined("no mesh".into())));
    }

    #[test]
    fn a_damaged_line_gives_a_fit_answer_or_none() {
        let rng = &mut Rng::new(1);
        for _ in 0..20_000 {
            let line =
                damaged_text(VALID, &["9", "e", "[", "]", "{", "}", "NaN", "null", "\\"], rng);
            if let Ok(Reply::Answer(answer)) = reply(&line, 2) {
                assert!(answer.objectives.iter().all(|value| value.is_finite()));
                assert!(answer.objectives.len() == 2 && answer.violation >= 0.0);
            }
        }
    }
}
