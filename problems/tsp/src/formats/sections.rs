//! Splits a TSPLIB file into its keywords, each with its value and the lines of data below it.

use heurikit_framework::Result;
use heurikit_text::{Line, Text};

/// Keywords whose value is free text, and which may stand more than once.
const REMARKS: [&str; 2] = ["COMMENT", "NAME"];

pub(super) struct Section<'a> {
    /// In capitals.
    pub(super) keyword: String,
    pub(super) value: &'a str,
    pub(super) line: Line<'a>,
    pub(super) data: Vec<Line<'a>>,
}

pub(super) struct Sections<'a> {
    text: &'a Text,
    entries: Vec<Section<'a>>,
}

impl<'a> Section<'a> {
    /// The first word of the value, in capitals; some files have remarks after it.
    pub(super) fn word(&self) -> String {
        self.value.split_whitespace().next().unwrap_or_default().to_ascii_uppercase()
    }

    /// The words of a section, each with its line.
    pub(super) fn words(&self) -> impl Iterator<Item = (&'a str, Line<'a>)> + Clone + '_ {
        let lines = std::iter::once((self.value, self.line))
            .chain(self.data.iter().map(|line| (line.text, *line)));
        lines.flat_map(|(text, line)| text.split_whitespace().map(move |word| (word, line)))
    }

    pub(super) fn last_line(&self) -> &Line<'a> {
        self.data.last().unwrap_or(&self.line)
    }
}

impl<'a> Sections<'a> {
    /// Reads `text`, in which only the `known` keywords and remarks may stand.
    pub(super) fn read(text: &'a Text, known: &[&str]) -> Result<Self> {
        let mut entries: Vec<Section<'a>> = Vec::new();
        let mut end_of_file: Option<usize> = None;
        for line in text.lines().filter(|line| !line.text.starts_with('#')) {
            let end = line
                .text
                .find(|letter: char| letter == ':' || letter.is_whitespace())
                .unwrap_or(line.text.len());
            let (word, rest) = line.text.split_at(end);
            let keyword = if word.starts_with(char::is_alphabetic) {
                word.to_ascii_uppercase()
            } else {
                String::new()
            };
            let is_remark = REMARKS.contains(&keyword.as_str());
            if let Some(end) = end_of_file {
                if keyword == "NAME" || known.contains(&keyword.as_str()) {
                    let cause = format!("a second file begins here, after the EOF on line {end}");
                    return Err(line.error(cause).help("give each a file of its own"));
                }
            } else if keyword == "EOF" {
                end_of_file = Some(line.number);
            } else if is_remark || known.contains(&keyword.as_str()) {
                if !is_remark
                    && let Some(first) = entries.iter().find(|entry| entry.keyword == keyword)
                {
                    return Err(line.error(format!(
                        "{keyword} is given twice; the first is on line {}",
                        first.line.number
                    )));
                }
                entries.retain(|entry| entry.keyword != keyword);
                entries.push(Section {
                    keyword,
                    value: rest.trim_start().trim_start_matches(':').trim(),
                    line,
                    data: Vec::new(),
                });
            } else if let Some(section) =
                entries.last_mut().filter(|entry| entry.keyword.ends_with("_SECTION"))
                && !keyword.ends_with("_SECTION")
            {
                section.data.push(line);
            } else if keyword.is_empty() {
                return Err(line.error(
                    "expected a TSPLIB keyword; data has to follow one that ends in _SECTION",
                ));
            } else {
                return Err(line
                    .error(format!("the keyword {keyword:.40} is unknown or not supported"))
                    .suggest(&keyword, known));
            }
        }
        Ok(Self { text, entries })
    }

    pub(super) fn get(&self, keyword: &str) -> Option<&Section<'a>> {
        self.entries.iter().find(|entry| entry.keyword == keyword)
    }

    pub(super) fn require(&self, keyword: &str) -> Result<&Section<'a>> {
        self.get(keyword)
            .ok_or_else(|| self.text.error_at_end(format!("the file ends with no {keyword}")))
    }
}

pub(super) fn is_tsplib(text: &Text) -> bool {
    let extension = text.path().extension().unwrap_or_default().to_ascii_lowercase();
    let mut keywords =
        text.lines().take(100).filter_map(|line| line.text.split([':', ' ', '\t']).next());
    ["tsp", "atsp", "tour"].iter().any(|known| extension == *known)
        || keywords.any(|word| {
            word.eq_ignore_ascii_case("DIMENSION")
                || word.to_ascii_uppercase().ends_with("_SECTION")
        })
}
