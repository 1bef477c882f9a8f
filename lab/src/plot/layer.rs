//! The marks that a chart draws, each thinned to what a screen can show.

use std::collections::BTreeSet;
use std::fmt::Write;

use heurikit_framework::elementary::ln;
use maud::{Markup, html};

use super::canvas::{dots, pixel, polyline};
use super::colours::ramp;
use super::scale::{AxisScale, DataRange};

/// A scatter shows at most this many dots.
pub(super) const MOST_DOTS: usize = 4000;
const BIN_COLUMNS: usize = 72;
const BIN_ROWS: usize = 48;
const SHADES: usize = 12;

type Point = (f64, f64);

#[derive(Clone, Debug)]
pub(super) enum ChartLayer {
    Points(Vec<Point>),
    Line(Vec<Point>),
    /// An outline, to be filled.
    Band(Vec<Point>),
    Bins(Bins),
}

/// Counts of points on a grid.
#[derive(Clone, Debug)]
pub(super) struct Bins {
    across: Cuts,
    up: Cuts,
    corners: [Point; 2],
    counts: Vec<u64>,
}

/// Equal bins along one axis.
#[derive(Clone, Copy, Debug)]
struct Cuts {
    start: f64,
    width: f64,
    count: usize,
}

impl Cuts {
    /// Whole numbers get bins of a whole width, or the picture would show stripes.
    fn new(extent: DataRange, whole: bool, most: usize) -> Self {
        let DataRange { low, high } = extent;
        if whole || low == high {
            let width = ((high - low + 1.0) / most as f64).ceil();
            let count = (((high - low + 1.0) / width).ceil() as usize).clamp(1, most);
            Self { start: low - 0.5, width, count }
        } else {
            Self { start: low, width: high / most as f64 - low / most as f64, count: most }
        }
    }

    fn bin(&self, value: f64) -> usize {
        (((value - self.start) / self.width) as usize).min(self.count - 1)
    }

    fn edge(&self, bin: usize) -> f64 {
        self.start + self.width * bin as f64
    }
}

impl Bins {
    pub fn count(points: impl Iterator<Item = Point> + Clone) -> Self {
        let (mut xs, mut ys, mut whole) = (DataRange::EMPTY, DataRange::EMPTY, (true, true));
        for (x, y) in points.clone() {
            (xs, ys) = (xs.with(x), ys.with(y));
            whole = (whole.0 && x == x as i64 as f64, whole.1 && y == y as i64 as f64);
        }
        let (across, up) = (Cuts::new(xs, whole.0, BIN_COLUMNS), Cuts::new(ys, whole.1, BIN_ROWS));
        let mut counts = vec![0; across.count * up.count];
        for (x, y) in points {
            counts[up.bin(y) * across.count + across.bin(x)] += 1;
        }
        let corners = [(across.start, up.start), (across.edge(across.count), up.edge(up.count))];
        Self { across, up, corners, counts }
    }

    pub fn fullest(&self) -> u64 {
        self.counts.iter().copied().max().unwrap_or(0)
    }

    fn draw(&self, x: &AxisScale, y: &AxisScale) -> Markup {
        let darkest = ln(self.fullest().max(2) as f64);
        let mut paths = vec![String::new(); SHADES];
        for (bin, &count) in self.counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let (column, row) = (bin % self.across.count, bin / self.across.count);
            let [left, right] = [column, column + 1].map(|bin| pixel(x.at(self.across.edge(bin))));
            let [low, high] = [row, row + 1].map(|bin| pixel(y.at(self.up.edge(bin))));
            if (left + right + low + high).is_finite() {
                let shade = (ln(count as f64) / darkest * (SHADES - 1) as f64).round() as usize;
                let _ = write!(paths[shade], "M{left} {low}H{right}V{high}H{left}z");
            }
        }
        html! {
            @for (shade, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
                path d=(path) fill=(ramp(shade as f64 / (SHADES - 1) as f64))
                    shape-rendering="crispEdges" {}
            }
        }
    }
}

impl ChartLayer {
    /// The points that the axes must reach.
    pub fn points(&self) -> &[Point] {
        match self {
            Self::Points(points) | Self::Line(points) | Self::Band(points) => points,
            Self::Bins(bins) => &bins.corners,
        }
    }

    pub fn draw(&self, x: &AxisScale, y: &AxisScale, paint: &str) -> Markup {
        let placed = self.points().iter().map(|point| (x.at(point.0), y.at(point.1)));
        let placed: Vec<Point> = placed.filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        match self {
            _ if placed.is_empty() => html! {},
            Self::Points(_) => {
                let shown = spread(placed);
                let size = match shown.len() {
                    0..=40 => 7.0,
                    41..=400 => 5.0,
                    _ => 3.0,
                };
                dots(shown, size, paint)
            }
            Self::Line(_) if placed.iter().all(|point| *point == placed[0]) => {
                dots([placed[0]], 7.0, paint)
            }
            Self::Line(_) => html! {
                path d=(polyline(simplified(&placed))) fill="none" stroke=(paint) stroke-width="2"
                    stroke-linejoin="round" {}
            },
            Self::Band(_) => html! {
                path d={ (polyline(simplified(&placed))) "z" } fill=(paint) fill-opacity="0.16" {}
            },
            Self::Bins(bins) => bins.draw(x, y),
        }
    }
}

/// One point from each occupied cell of the finest grid that leaves few enough. Unlike a sample,
/// this keeps every outlier.
fn spread(mut points: Vec<Point>) -> Vec<Point> {
    let mut cell = 0.5;
    loop {
        let mut occupied = BTreeSet::new();
        points.retain(|(x, y)| occupied.insert(((x / cell) as i32, (y / cell) as i32)));
        if points.len() <= MOST_DOTS {
            return points;
        }
        cell *= 1.5;
    }
}

/// Of each run of points within one column of pixels, the first, the extremes and the last.
fn simplified(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for run in points.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
        let (top, bottom) = ((0..run.len()).min_by(by_height), (0..run.len()).max_by(by_height));
        let mut chosen = [0, top.unwrap_or(0), bottom.unwrap_or(0), run.len() - 1];
        chosen.sort_unstable();
        kept.extend(chosen.map(|index| run[index]));
    }
    kept
}
