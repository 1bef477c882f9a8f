//! The page around a report: its heading, key figures, list of contents and sections.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::front;
use crate::plot::colour;

/// Even a plugin's picture that forgets to escape a name can run no script and fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

#[derive(Default)]
pub(crate) struct Page {
    pub title: String,
    pub subtitle: String,
    /// Key figures, as a label and a value.
    pub tiles: Vec<(String, String)>,
    /// What the reader must not miss.
    pub notices: Vec<String>,
    pub sections: Vec<(String, Markup)>,
    /// Whether a section holds a front for the script to work on.
    pub has_front: bool,
}

impl Page {
    pub fn tile(&mut self, label: impl Into<String>, value: impl Into<String>) {
        self.tiles.push((label.into(), value.into()));
    }

    pub fn section(&mut self, title: impl Into<String>, content: Markup) {
        self.sections.push((title.into(), content));
    }

    pub fn html(&self) -> String {
        let palette: String =
            (0..10).map(|index| format!("--c{index}:{};", colour(index))).collect();
        // Only our script has this word. It follows from the sections, so none of them can hold it.
        let contents = self.sections.iter().map(|(_, content)| content.0.as_bytes());
        let nonce = contents.fold(0, |hash, content| xxh3_64_with_seed(content, hash));
        let nonce = self.has_front.then(|| format!("{nonce:016x}"));
        let scripts = nonce.as_ref().map(|nonce| format!("; script-src 'nonce-{nonce}'"));
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content={ (POLICY) (scripts.unwrap_or_default()) };
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) " · heurikit" }
                    style { ":root{" (palette) "}" (PreEscaped(include_str!("style.css"))) }
                    @if self.has_front { style { (PreEscaped(front::STYLE)) } }
                }
                body {
                    header {
                        p.brand { "heurikit" }
                        h1 { (self.title) }
                        p { (self.subtitle) }
                        nav { @for (index, (title, _)) in self.sections.iter().enumerate() {
                            a href={ "#section-" (index) } { (title) }
                        } }
                    }
                    main {
                        dl.tiles { @for (label, value) in &self.tiles {
                            div { dt { (label) } dd { (value) } }
                        } }
                        @for notice in &self.notices { p.notice { (prose(notice)) } }
                        @for (index, (title, content)) in self.sections.iter().enumerate() {
                            section id={ "section-" (index) } { h2 { (title) } (content) }
                        }
                    }
                    @if let Some(nonce) = nonce { script nonce=(nonce) { (PreEscaped(front::SCRIPT)) } }
                }
            }
        }
        .into_string()
    }
}

/// A picture under a small heading. `fragment` is markup that is already escaped.
pub(crate) fn figure(caption: &str, fragment: &str) -> Markup {
    html! { figure { @if !caption.is_empty() { figcaption { (caption) } } (PreEscaped(fragment)) } }
}

/// A line of links to `files`, each a label and a path beside the page that needs no escaping in a URL.
pub(crate) fn links(files: &[(impl AsRef<str>, impl AsRef<str>)]) -> Markup {
    html! { p.files { @for (label, path) in files { a href=(path.as_ref()) { (label.as_ref()) } " " } } }
}

/// A message that was written for a terminal, with what it has in backticks as code.
pub(crate) fn prose(message: &str) -> Markup {
    let is_paired = message.matches('`').count().is_multiple_of(2);
    html! {
        @if is_paired {
            @for (index, part) in message.split('`').enumerate() {
                @if index % 2 == 1 { code { (part) } } @else { (part) }
            }
        } @else { (message) }
    }
}
