//! Says what is wrong with a JSON value in a user's words, and checks a stored file's format.

use std::fmt::Display;

use serde::Deserialize;

use crate::{Error, Result};

/// Fails unless `json` is an object whose `format` is at most `newest`. `what` names the kind of
/// file, as in "the checkpoint". The error names no file.
///
/// This comes before reading the rest, whose layout a later format may have changed.
pub fn check_format(json: &[u8], what: &str, newest: u32) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let damaged = |cause| Error::input(format!("{what} is damaged: {cause}"));
    // serde would take a list for the fields in order.
    if json.trim_ascii_start().starts_with(b"[") {
        return Err(damaged("expected an object, found a list".to_owned()));
    }
    let Versioned { format } =
        serde_json::from_slice(json).map_err(|cause| damaged(plainly(cause)))?;
    let other =
        Error::input(format!("{what} has format {format}, and this version reads format {newest}"));
    match format {
        0 => Err(other),
        _ if format > newest => Err(other.help("open it with a newer heurikit")),
        _ => Ok(()),
    }
}

/// The message of a serde error, with JSON's terms in place of Rust's types, and no position.
pub fn plainly(cause: impl Display) -> String {
    let message = cause.to_string();
    let message = without_position(&message);
    let mismatch = |start| message.strip_prefix(start)?.rsplit_once(", expected ");
    let name = |start| Some(message.strip_prefix(start)?.split_once('`')?.0);
    if let Some((given, wanted)) = mismatch("invalid type: ").or(mismatch("invalid value: ")) {
        format!("expected {}, found {}", expected(wanted), found(given))
    } else if let Some((length, wanted)) = mismatch("invalid length ") {
        match wanted {
            "fewer elements in array" => format!("a list of {length} is too long"),
            _ => format!("expected {}, found a list of {length}", expected(wanted)),
        }
    } else if let Some(key) = name("missing field `") {
        format!("the key `{key}` is missing")
    } else if let Some(key) = name("duplicate field `") {
        format!("the key `{key}` is given twice")
    } else if let Some(key) = name("unknown field `") {
        format!("the key `{key:.60}` is unknown")
    } else if let Some(word) = name("unknown variant `") {
        format!("`{word:.60}` is not a choice here")
    } else if message.starts_with("data did not match any variant") {
        "a value has none of the forms that it may take".to_owned()
    } else if message.starts_with("EOF while parsing") {
        "the JSON ends too soon".to_owned()
    } else {
        match message {
            "expected value" | "expected ident" => "this is not valid JSON",
            "trailing characters" => "there is more than expected after a value",
            "recursion limit exceeded" => "the JSON is nested too deeply",
            other => other,
        }
        .to_owned()
    }
}

fn without_position(message: &str) -> &str {
    let is_position = |rest: &str| {
        rest.split_once(" column ").is_some_and(|(_, column)| column.parse::<usize>().is_ok())
    };
    match message.rsplit_once(" at line ") {
        Some((cause, position)) if is_position(position) => cause,
        _ => message,
    }
}

fn expected(wanted: &str) -> String {
    let length = ["an array of length ", "a tuple of size "];
    if let Some(length) = length.iter().find_map(|start| wanted.strip_prefix(start)) {
        return format!("a list of {length}");
    }
    let starts = |starts: &[&str]| starts.iter().any(|start| wanted.starts_with(start));
    match wanted {
        "u8" => "a whole number from 0 to 255",
        "u16" => "a whole number from 0 to 65,535",
        "u32" => "a whole number from 0 to 4,294,967,295",
        "u64" | "u128" | "usize" => "a whole number from 0",
        "i8" | "i16" | "i32" | "i64" | "i128" | "isize" => "a whole number",
        "f32" | "f64" => "a number",
        "a boolean" => "true or false",
        "a borrowed string" | "path string" | "string or map" | "variant identifier" => "a string",
        "unit" => "null",
        _ if starts(&["a nonzero "]) => "a whole number other than 0",
        _ if starts(&["a sequence", "tuple "]) => "a list",
        _ if starts(&["a map", "struct ", "internally tagged", "adjacently tagged"]) => "an object",
        _ if starts(&["enum ", "unit ", "newtype ", "map with a single key"]) => "another value",
        other => other,
    }
    .to_owned()
}

fn found(given: &str) -> String {
    let quoted = |start| given.strip_prefix(start).map(|rest: &str| rest.trim_matches(['`', '"']));
    if let Some(number) = quoted("integer ").or(quoted("floating point ")) {
        format!("the number {number}")
    } else if let Some(text) = quoted("string ") {
        format!("the string \"{text:.60}\"")
    } else {
        match given {
            "sequence" => "a list",
            "map" => "an object",
            "unit value" => "null",
            other => quoted("boolean ").unwrap_or(other),
        }
        .to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    #[allow(dead_code)]
    struct Stored {
        seed: u64,
        pair: Option<[f64; 2]>,
        sense: Option<Direction>,
    }

    #[derive(Debug, Deserialize)]
    enum Direction {
        Up,
    }

    #[test]
    fn faults_are_told_in_the_terms_of_json() {
        for (json, expected) in [
            ("3", "expected an object, found the number 3"),
            ("[]", "expected an object, found a list of 0"),
            ("{}", "the key `seed` is missing"),
            (r#"{"seed":-1}"#, "expected a whole number from 0, found the number -1"),
            (r#"{"seed":"a"}"#, "expected a whole number from 0, found the string \"a\""),
            (r#"{"seed":1,"seed":1}"#, "the key `seed` is given twice"),
            (r#"{"sed":1}"#, "the key `sed` is unknown"),
            (r#"{"pair":[1]}"#, "expected a list of 2, found a list of 1"),
            (r#"{"pair":[null,1]}"#, "expected a number, found null"),
            (r#"{"pair":true}"#, "expected a list of 2, found true"),
            (r#"{"sense":"Down"}"#, "`Down` is not a choice here"),
            (r#"{"seed":1"#, "the JSON ends too soon"),
            ("hello", "this is not valid JSON"),
        ] {
            assert_eq!(plainly(serde_json::from_str::<Stored>(json).unwrap_err()), expected);
        }
    }

    #[test]
    fn only_known_formats_pass() {
        let check = |json: &str| check_format(json.as_bytes(), "the result", 2);
        assert!(check(r#"{"format":1}"#).is_ok() && check(r#"{"a":[],"format":2}"#).is_ok());
        assert!(check(r#"{"format":3}"#).unwrap_err().to_string().contains("newer heurikit"));
        for json in ["[1]", "7", "{}", ""] {
            assert!(check(json).unwrap_err().message().starts_with("the result is damaged"));
        }
    }
}
