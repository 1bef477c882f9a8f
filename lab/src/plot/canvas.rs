//! What all charts share: the SVG element, text, paths, axes and the legend.

use std::fmt::Write;

use maud::{Markup, html};

use super::scale::AxisScale;

pub(super) const INK: &str = "#2a323d";
pub(super) const MUTED: &str = "#66707d";
pub(super) const GRID: &str = "#e6e9ee";
/// The mean width of a character, in pixels: SVG cannot measure its text.
const CHARACTER: f64 = 7.1;
pub(super) const LINE_HEIGHT: f64 = 18.0;

/// A whole SVG document. `description` is what a screen reader says.
pub(super) fn svg(width: f64, height: f64, description: &str, content: Markup) -> String {
    let (width, height) = (width.ceil(), height.ceil());
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) }
            width=(width) height=(height) role="img" aria-label=(printable(description))
            font-family="system-ui, Helvetica, Arial, sans-serif" font-size="12" fill=(INK) {
            (content)
        }
    }
    .into_string()
}

/// `text` without the characters that XML forbids.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

pub(super) fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER
}

/// The content of a `text` element. What would be wider than `room` loses its middle, since the
/// names in a sweep differ at their ends, and shows whole as a tooltip.
pub(super) fn fitted(text: &str, room: f64) -> Markup {
    let text = printable(text);
    let characters: Vec<char> = text.chars().collect();
    let fitting = ((room / CHARACTER + 0.01) as usize).max(3);
    if characters.len() <= fitting {
        return html! { (text) };
    }
    let start: String = characters[..(fitting - 1) / 2].iter().collect();
    let end: String = characters[characters.len() - fitting / 2..].iter().collect();
    html! { title { (text) } (start) "…" (end) }
}

/// A coordinate to a tenth of a pixel.
pub(super) fn pixel(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

/// Path data through `points`, less those that repeat the one before.
pub(super) fn polyline(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let mut path = String::new();
    let mut last = None;
    for (x, y) in points.into_iter().map(|(x, y)| (pixel(x), pixel(y))) {
        let _ = match last.replace((x, y)) {
            None => write!(path, "M{x} {y}"),
            Some(last) if last == (x, y) => Ok(()),
            Some((_, level)) if level == y => write!(path, "H{x}"),
            Some((column, _)) if column == x => write!(path, "V{y}"),
            Some(_) => write!(path, "L{x} {y}"),
        };
    }
    path
}

/// Round dots, as one path: a fifth of the size of as many `circle` elements.
pub(super) fn dots(points: impl IntoIterator<Item = (f64, f64)>, size: f64, paint: &str) -> Markup {
    let path: String =
        points.into_iter().map(|(x, y)| format!("M{} {}h0", pixel(x), pixel(y))).collect();
    html! {
        path d=(path) stroke=(paint) stroke-width=(size) stroke-linecap="round"
            stroke-opacity="0.85" {}
    }
}

pub(super) fn rule(from: (f64, f64), to: (f64, f64), paint: &str) -> Markup {
    html! { path d=(polyline([from, to])) stroke=(paint) {} }
}

/// The rectangle that holds a chart's data.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Area {
    /// Grid lines, ticks and a title below the area. Takes 42 pixels.
    pub fn horizontal_axis(&self, scale: &AxisScale, title: &str) -> Markup {
        let width = self.right - self.left;
        let mut ticks = scale.ticks(((width / 85.0) as usize).max(2));
        let widest = ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max);
        if (widest + 8.0) * ticks.len() as f64 > width {
            ticks = ticks.into_iter().step_by(2).collect();
        }
        html! {
            g text-anchor="middle" {
                @for (value, label) in &ticks {
                    @let x = pixel(scale.at(*value));
                    (rule((x, self.top), (x, self.bottom), GRID))
                    text x=(x) y=(self.bottom + 16.0) fill=(MUTED) { (label) }
                }
                (rule((self.left, self.bottom), (self.right, self.bottom), MUTED))
                text x=(pixel(self.left + width / 2.0)) y=(self.bottom + 36.0) {
                    (fitted(title, width))
                }
            }
        }
    }

    /// Grid lines, ticks and a title left of the area.
    pub fn vertical_axis(&self, scale: &AxisScale, ticks: &[(f64, String)], title: &str) -> Markup {
        html! {
            g text-anchor="end" fill=(MUTED) {
                @for (value, label) in ticks {
                    @let y = pixel(scale.at(*value));
                    (rule((self.left, y), (self.right, y), GRID))
                    text x=(pixel(self.left - 6.0)) y=(pixel(y + 4.0)) { (label) }
                }
            }
            text transform="rotate(-90)" x=(pixel(-(self.top + self.bottom) / 2.0)) y="13"
                text-anchor="middle" { (fitted(title, self.bottom - self.top)) }
        }
    }
}

/// A key to `series`, each a name and a colour, wrapped to `width`, and the height that it takes.
pub(super) fn legend(series: &[(String, String)], width: f64) -> (Markup, f64) {
    let mut entries = Vec::new();
    let (mut x, mut y) = (8.0, LINE_HEIGHT - 4.0);
    for (name, paint) in series.iter().filter(|(name, _)| !name.is_empty()) {
        let needed = text_width(name).min(width - 40.0) + 30.0;
        if x + needed > width && x > 8.0 {
            (x, y) = (8.0, y + LINE_HEIGHT);
        }
        entries.push(html! {
            rect x=(pixel(x)) y=(y - 9.0) width="10" height="10" rx="2" fill=(paint) {}
            text x=(pixel(x + 15.0)) y=(y) { (fitted(name, width - 40.0)) }
        });
        x += needed;
    }
    let height = if entries.is_empty() { 0.0 } else { y + 4.0 };
    (html! { @for entry in entries { (entry) } }, height)
}
