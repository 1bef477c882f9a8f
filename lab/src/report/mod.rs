//! Reports: one offline HTML page, which can be read with scripts off.
//!
//! # Styles for pictures
//!
//! A problem's pictures and a study's figures are HTML or SVG fragments, which must escape the names
//! they show. The page styles them as follows.
//!
//! | Markup | Effect |
//! |---|---|
//! | `svg` with a `viewBox` | shrinks to fit the page |
//! | `table` | ruled rows, figures aligned right, scrolls sideways when wide |
//! | `table.grid` | a ruled grid of small, centred cells, such as a timetable |
//! | `div.week` around a `table.grid` | equal columns whose text wraps, never split in print; a cell with `.away` is hatched |
//! | `details.printed` | printed even when folded; other folded `details` are not |
//! | `td.text`, `th.text` | aligned left |
//! | `.best` | bold on pale green: the winner of a row |
//! | `.good`, `.warn`, `.bad` | a green, amber or red background |
//! | `.heat` with `style="--heat:0.4"` | a blue background, from none at 0 to strong at 1 |
//! | `p.index` | a wrapped line of links to anchors within the same solution's pictures |
//! | `.note` | small grey text, for captions |
//! | `.notice` | an amber box, for what the reader must not miss |
//! | `div.row` | lays its children side by side, and wraps them |
//! | `figure` with `figcaption` | a picture under a small heading |
//! | `var(--c0)` to `var(--c9)` | the colours of [`plot::colour`](crate::plot::colour) |
//! | `var(--ink)`, `var(--muted)`, `var(--line)` | the colours of text, captions and rules |

mod cells;
mod front;
mod latex;
mod number;
mod operators;
pub(crate) mod page;
pub(crate) mod run;
mod solutions;
mod table;
mod trials;

pub use number::{duration, number};
pub use run::RunReport;
pub use table::{Cell, Table};
