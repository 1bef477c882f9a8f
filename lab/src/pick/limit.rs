//! A limit on what a member of a front may have: an objective, a variable, a constraint or an output.

use std::collections::BTreeSet;

use heurikit_framework::folder::{FrontEntry, RunResult};
use heurikit_framework::{Error, Result};
use heurikit_text::normalised;
use serde_json::{Value, json};

use crate::bench::manifest::first_few;
use crate::report::number;

/// The longer first, where one begins another.
const RELATIONS: [&str; 7] = ["<=", ">=", "!=", "==", "<", ">", "="];

/// A condition on one quantity, in its natural sign.
#[derive(Clone, Debug)]
pub struct Limit {
    text: String,
    name: String,
    relation: &'static str,
    bound: String,
    /// The quantity for each member of the front; null where it has none.
    values: Vec<Value>,
}

impl Limit {
    /// Reads `NAME<=VALUE`, or the same with `<`, `>=`, `>`, `=` or `!=`, for the front of `result`.
    /// Names are those of `front.csv` or of the report, and an objective also goes by its number, from 1.
    pub fn parse(text: &str, result: &RunResult) -> Result<Self> {
        let fault = |cause: &str| Error::input(cause).in_file(format!("--limit {text}"));
        // Names and options may hold these signs too.
        let mut readings = text.char_indices().filter_map(|(at, _)| {
            let relation = RELATIONS.into_iter().find(|it| text[at..].starts_with(it))?;
            Some((text[..at].trim(), relation, text[at + relation.len()..].trim()))
        });
        let Some((first, ..)) = readings.clone().next() else {
            let error = fault("expected NAME<=VALUE, NAME>=VALUE or NAME=OPTION");
            return Err(error.help("put it in quotes, as in --limit 'cost<=100'"));
        };
        let known = readings.find_map(|it| Some((it, column(result, it.0)?)));
        let Some(((name, relation, bound), values)) = known else {
            let cause =
                format!("there is no objective, variable, constraint or output called `{first}`");
            return Err(fault(&cause).suggest(first, names(result)));
        };
        match values.iter().find(|value| value.is_array() || value.is_object()) {
            Some(Value::Array(_)) => {
                let help = format!("name one item, from 1, as in `{name}_1`");
                return Err(fault(&format!("`{name}` is a list")).help(help));
            }
            Some(_) => {
                return Err(fault(&format!("`{name}` has parts"))
                    .help(format!("name one, as in `{name}.PART`")));
            }
            None => {}
        }
        let is_order = relation.contains(['<', '>']);
        if is_order && values.iter().all(|value| as_number(value).is_none()) {
            let help = format!("write `{name}=OPTION` or `{name}!=OPTION`");
            return Err(fault(&format!("`{name}` is no number")).help(help));
        }
        let is_numeric =
            is_order || values.iter().all(|value| value.is_number() || value.is_null());
        if is_numeric && as_number(&bound.into()).is_none() {
            return Err(fault("the limit is no number").help("write it as 1500.5 or 1e6"));
        }
        Ok(Self {
            text: text.to_owned(),
            name: name.to_owned(),
            relation,
            bound: bound.to_owned(),
            values,
        })
    }

    /// Keeps those of `members`, which are indices in the front, that are within the limit. Fails if
    /// there is none, and says then whether `earlier` limits have narrowed them.
    pub(super) fn narrow(&self, members: Vec<usize>, earlier: bool) -> Result<Vec<usize>> {
        let kept =
            Vec::from_iter(members.iter().copied().filter(|&it| self.admits(&self.values[it])));
        if !kept.is_empty() {
            return Ok(kept);
        }
        let values = members.iter().map(|&it| &self.values[it]).filter(|value| !value.is_null());
        let ends =
            [f64::min, f64::max].map(|end| values.clone().filter_map(Value::as_f64).reduce(end));
        let options = Vec::from_iter(BTreeSet::from_iter(values.map(in_words)));
        let range = match ends {
            [Some(least), Some(most)] => format!("runs from {} to {}", number(least), number(most)),
            _ if options.is_empty() => "has no value".to_owned(),
            _ => format!("is one of: {}", first_few(&options, ", ")),
        };
        let within = if earlier { "within the limits before it, " } else { "" };
        let error = Error::input(format!("no solution has {}", self.text));
        Err(error.help(format!("{within}`{}` {range}", self.name)))
    }

    /// A member that lacks the quantity is within no limit on it.
    fn admits(&self, value: &Value) -> bool {
        let numbers = as_number(value).zip(as_number(&self.bound.as_str().into()));
        let is_equal = || {
            numbers.is_some_and(|(a, b)| a == b)
                || normalised(&in_words(value)) == normalised(&self.bound)
        };
        match self.relation {
            _ if value.is_null() => false,
            "<=" => numbers.is_some_and(|(a, b)| a <= b),
            ">=" => numbers.is_some_and(|(a, b)| a >= b),
            "<" => numbers.is_some_and(|(a, b)| a < b),
            ">" => numbers.is_some_and(|(a, b)| a > b),
            "!=" => !is_equal(),
            _ => is_equal(),
        }
    }
}

fn in_words(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// An option may be a number too, and true counts as 1.
fn as_number(value: &Value) -> Option<f64> {
    match value {
        Value::String(text) => text.parse().ok().filter(|number: &f64| number.is_finite()),
        Value::Bool(truth) => Some(f64::from(*truth)),
        _ => value.as_f64(),
    }
}

/// The variables of `entry` by name; a plain vector is `x`.
fn variables(entry: &FrontEntry) -> Value {
    match entry.encoded() {
        named @ Value::Object(_) => named,
        vector => json!({ "x": vector }),
    }
}

/// The quantity called `name` for each member of the front, if any has it.
fn column(result: &RunResult, name: &str) -> Option<Vec<Value>> {
    let each = |value: &dyn Fn(&FrontEntry) -> Option<Value>| {
        let values =
            Vec::from_iter(result.front.iter().map(|entry| value(entry).unwrap_or_default()));
        values.iter().any(|value| !value.is_null()).then_some(values)
    };
    let objective = |at: usize| each(&|entry| Some((*entry.objectives.get(at)?).into()));
    let variable =
        |name: &str| each(&|entry| part(&variables(entry), &format!(".{name}")).cloned());
    let constraint = |name: &str| {
        let at = result.constraints.iter().position(|it| it.name == name)?;
        each(&|entry| Some((*entry.constraints.as_ref()?.get(at)?).into()))
    };
    let output = |name: &str| {
        each(&|entry| part(&entry.outputs.clone()?.into(), &format!(".{name}")).cloned())
    };
    let named = result.objectives.iter().position(|it| it.name == name);
    (named.or_else(|| name.parse::<usize>().ok()?.checked_sub(1)).and_then(objective))
        .or_else(|| variable(name).or_else(|| constraint(name)).or_else(|| output(name)))
        .or_else(|| variable(name.strip_prefix("solution.")?))
        .or_else(|| constraint(name.strip_prefix("constraint.")?))
        .or_else(|| output(name.strip_prefix("output.")?))
}

/// What lies within `value` at a `path` of steps such as `.field`, and `[2]` or `_2` for an item from 1.
fn part<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    match value {
        _ if path.is_empty() => Some(value),
        Value::Object(fields) => {
            let path = path.strip_prefix('.')?;
            let within =
                |(name, field): (&String, &'a Value)| part(field, path.strip_prefix(name)?);
            fields.get(path).or_else(|| fields.iter().find_map(within))
        }
        Value::Array(items) => {
            let step = path.strip_prefix(['[', '_'])?;
            let (number, rest) = step.split_at(step.bytes().take_while(u8::is_ascii_digit).count());
            let rest = if path.starts_with('[') { rest.strip_prefix(']')? } else { rest };
            part(items.get(number.parse::<usize>().ok()?.checked_sub(1)?)?, rest)
        }
        _ => None,
    }
}

fn names(result: &RunResult) -> Vec<String> {
    let mut names = Vec::from_iter(result.objectives.iter().map(|it| it.name.clone()));
    names.extend(result.constraints.iter().map(|it| it.name.clone()));
    if let Some(entry) = result.front.first() {
        names.extend(
            entry
                .encoded()
                .as_object()
                .into_iter()
                .chain(&entry.outputs)
                .flat_map(|it| it.keys().cloned()),
        );
    }
    names
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Objective;

    use super::*;

    fn rows_within(limits: &[&str]) -> Result<Vec<usize>> {
        let entry = |(cost, metal): (i32, &str)| {
            let mut solution = json!({ "metal": metal, "open": [true, cost > 1], "beam": { "ribs": 9 - cost }, "cost": -cost });
            if metal == "steel" {
                solution["a<b"] = cost.into();
            }
            json!({ "objectives": [cost, 2 * cost], "violation": 0, "constraints": [-cost], "outputs": { "area": cost * cost }, "solution": solution })
        };
        let front = [(0, "steel"), (1, "aluminium"), (2, "steel"), (3, "C>=2")].map(entry);
        let result = json!({
            "format": 1, "seed": 1, "evaluations": 1, "seconds": 1, "stopped_by": "evaluations",
            "objectives": [Objective::minimise("cost"), Objective::maximise("gain")],
            "constraints": [{ "name": "stress", "equal": false, "tolerance": 0 }], "front": front,
        });
        let result = serde_json::from_str(&result.to_string()).unwrap();
        (limits.iter().enumerate()).try_fold(vec![0, 1, 2, 3], |members, (place, text)| {
            Limit::parse(text, &result)?.narrow(members, place > 0)
        })
    }

    #[test]
    fn any_quantity_can_be_limited() {
        for (limit, rows) in [
            ("cost<=2", &[0, 1, 2][..]),
            ("cost < 2", &[0, 1]),
            ("2>4", &[3]),
            ("cost=1.0", &[1]),
            ("metal=aluminium", &[1]),
            ("metal != steel", &[1, 3]),
            ("metal=C>=2", &[3]),
            ("open[2]=true", &[2, 3]),
            ("open_2=0", &[0, 1]),
            ("beam.ribs>=8", &[0, 1]),
            ("solution.cost<-2", &[3]),
            ("a<b<5", &[0, 2]),
            ("stress>=-1", &[0, 1]),
            ("area>3", &[2, 3]),
        ] {
            assert_eq!(rows_within(&[limit]).unwrap(), rows, "{limit}");
        }
    }

    #[test]
    fn a_limit_that_cannot_be_met_says_what_there_is() {
        for (limits, cause) in [
            (&["cost<=1", "gain>=7"][..], "before it, `gain` runs from 0 to 2"),
            (&["metal=aluminum"], "`metal` is one of: C>=2, aluminium, steel"),
            (&["cots<1"], "did you mean `cost`"),
            (&["cost"], "expected NAME<=VALUE"),
            (&["cost<nan"], "no number"),
            (&["area!=1,000"], "no number"),
            (&["metal<3"], "`metal=OPTION`"),
            (&["open=true"], "is a list"),
            (&["open_3=true"], "called `open_3`"),
        ] {
            assert!(rows_within(limits).unwrap_err().to_string().contains(cause), "{cause}");
        }
    }
}
