//! The one error type: a cause, the place it points at, and what to do about it.

use std::fmt;
use std::path::Path;

/// A result whose error is heurikit's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A fault in the input, or a failure while running.
#[derive(Clone)]
pub struct Error(Box<ErrorDetails>);

#[derive(Clone, Default)]
struct ErrorDetails {
    input: bool,
    message: String,
    file: Option<String>,
    line: Option<(usize, String)>,
    key: Option<String>,
    help: Option<String>,
    /// Whether `key` is a whole path from the top of the recipe.
    anchored: bool,
    misfit: bool,
    /// The kind and the name, if the fault is that no plugin has them.
    unknown_plugin: Option<(String, String)>,
}

/// How much of a faulty line a message quotes.
const QUOTED_CHARACTERS: usize = 120;

impl Error {
    /// A fault in the call, the recipe or an input file. The command line exits with 2.
    pub fn input(message: impl Into<String>) -> Self {
        Self(Box::new(ErrorDetails {
            input: true,
            message: message.into(),
            ..ErrorDetails::default()
        }))
    }

    /// A failure while running, such as a full disk. The command line exits with 1.
    pub fn failure(message: impl Into<String>) -> Self {
        Self(Box::new(ErrorDetails { message: message.into(), ..ErrorDetails::default() }))
    }

    /// A fault in the parameter `key` of the plugin being bound. The message gains the recipe's
    /// file and line.
    pub fn parameter(key: &str, message: impl Into<String>) -> Self {
        let mut error = Self::input(message);
        error.0.key = Some(key.to_owned());
        error
    }

    /// A plugin does not suit the problem; `reason` completes "does not fit this problem: ...".
    /// The message gains a list of the plugins that would.
    pub fn misfit(reason: impl Into<String>) -> Self {
        let mut error = Self::input(reason);
        error.0.misfit = true;
        error
    }

    /// Records that no plugin has this `kind` and `name`.
    #[must_use]
    pub fn about_unknown_plugin(mut self, kind: &str, name: &str) -> Self {
        self.0.unknown_plugin = Some((kind.to_owned(), name.to_owned()));
        self
    }

    /// The kind and the name, if the fault is that no plugin has them.
    pub fn unknown_plugin(&self) -> Option<(String, String)> {
        self.0.unknown_plugin.clone()
    }

    /// Whether it has advice.
    pub fn has_help(&self) -> bool {
        self.0.help.is_some()
    }

    /// Whether this is a [misfit](Self::misfit) that lists no other plugins yet.
    pub fn is_unexplained_misfit(&self) -> bool {
        self.0.misfit
    }

    /// Places an error from binding under the plugin at the dotted `path`, unless it has a place.
    #[must_use]
    pub fn within(mut self, path: &str) -> Self {
        if !self.0.anchored && self.0.file.is_none() && !path.is_empty() {
            self.0.key = Some(
                self.0.key.take().map_or_else(|| path.to_owned(), |key| format!("{path}.{key}")),
            );
            self.0.anchored = true;
        }
        self
    }

    /// The key of an error that does not yet name a file.
    pub fn unplaced_key(&self) -> Option<&str> {
        self.0.key.as_deref().filter(|_| self.0.file.is_none())
    }

    /// Names the file at fault.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file = Some(file.as_ref().display().to_string());
        self
    }

    /// Names the line at fault, from 1, and quotes the start of its `text`.
    #[must_use]
    pub fn on_line(mut self, number: usize, text: &str) -> Self {
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let mut quoted: String =
            text.trim().chars().take(QUOTED_CHARACTERS).map(printable).collect();
        if text.trim().chars().nth(QUOTED_CHARACTERS).is_some() {
            quoted.push_str(" ...");
        }
        self.0.line = Some((number, quoted));
        self
    }

    /// Adds advice on what to do.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds advice that names the valid name nearest to `given`, and lists the first few of them.
    #[must_use]
    pub fn suggest<S: AsRef<str>>(self, given: &str, valid: impl IntoIterator<Item = S>) -> Self {
        const LISTED: usize = 40;
        let valid: Vec<S> = valid.into_iter().collect();
        let given: String = given.to_lowercase().chars().take(QUOTED_CHARACTERS).collect();
        let likeness = |name: &&str| strsim::jaro_winkler(&given, &name.to_lowercase());
        let names = valid.iter().map(AsRef::as_ref);
        let Some(nearest) = names.clone().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) else {
            return self;
        };
        let listed = names.take(LISTED).collect::<Vec<_>>().join(", ");
        let more = if valid.len() > LISTED { ", ..." } else { "" };
        if likeness(&nearest) > 0.7 {
            self.help(format!("did you mean `{nearest}`? The choices are: {listed}{more}"))
        } else {
            self.help(format!("the choices are: {listed}{more}"))
        }
    }

    /// Whether the input is at fault, as opposed to the run.
    pub fn is_input(&self) -> bool {
        self.0.input
    }

    /// The cause alone, without its place or advice.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let report = &self.0;
        match (&report.file, &report.line) {
            (Some(file), Some((number, _))) => write!(out, "{file}:{number}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, _) => {}
        }
        if let Some(key) = report.key.as_ref().filter(|key| !key.is_empty()) {
            write!(out, "`{key}`: ")?;
        }
        write!(out, "{}", report.message)?;
        if let Some((number, text)) = report.line.as_ref().filter(|(_, text)| !text.is_empty()) {
            write!(out, "\n  line {number} | {text}")?;
        }
        if let Some(help) = &report.help {
            write!(out, "\n  help: {help}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
