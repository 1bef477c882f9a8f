//! A chart on two numeric axes, built from layers of points, lines, steps, bands and densities.

use maud::html;

use super::canvas::{self, Area, INK, LINE_HEIGHT, MUTED};
use super::colours::{colour, own_colour};
use super::layer::{Bins, ChartLayer, MOST_DOTS};
use super::scale::{AxisScale, DataRange};

/// A chart on two numeric axes.
///
/// Each layer belongs to a named series. Series take their [`colour`] in the order that they are
/// first named, and those whose name is not empty appear in the legend.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chart {
    titles: [String; 2],
    logarithmic: [bool; 2],
    size: (f64, f64),
    /// The name and the colour of each.
    series: Vec<(String, String)>,
    layers: Vec<(usize, ChartLayer)>,
}

impl Chart {
    /// An empty chart whose axes have these titles.
    pub fn new(x_title: impl Into<String>, y_title: impl Into<String>) -> Self {
        Self {
            titles: [x_title.into(), y_title.into()],
            logarithmic: [false; 2],
            size: (520.0, 340.0),
            series: Vec::new(),
            layers: Vec::new(),
        }
    }

    /// Sets the size in pixels, less the legend. The default, 520 by 340, fits two abreast.
    pub(crate) fn size(mut self, width: u32, height: u32) -> Self {
        self.size = (f64::from(width.max(160)), f64::from(height.max(120)));
        self
    }

    /// Makes the horizontal axis logarithmic, which leaves out values that are not positive.
    pub(crate) fn log_x(mut self) -> Self {
        self.logarithmic[0] = true;
        self
    }

    /// Makes the vertical axis logarithmic, which leaves out values that are not positive.
    pub(crate) fn log_y(mut self) -> Self {
        self.logarithmic[1] = true;
        self
    }

    /// Makes the vertical axis logarithmic if the values so far are positive and span over two decades.
    pub(crate) fn log_y_if_steep(mut self) -> Self {
        let heights = self.layers.iter().flat_map(|(_, layer)| layer.points()).map(|point| point.1);
        let DataRange { low, high } = DataRange::of(heights);
        self.logarithmic[1] = low > 0.0 && high > 100.0 * low;
        self
    }

    /// Adds a scatter. Of many thousands of points, those that others hide are left out.
    pub fn points(self, series: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.layer(series, ChartLayer::Points(finite(points).collect()))
    }

    /// Adds a scatter of few points, or of many a grid shaded by count. It holds no copy of many
    /// points, so millions are fine.
    pub(crate) fn density<I>(self, points: I) -> Self
    where
        I: IntoIterator<Item = (f64, f64), IntoIter: Clone>,
    {
        let points = points.into_iter().filter(is_finite);
        if points.clone().nth(MOST_DOTS).is_none() {
            return self.points("", points);
        }
        self.layer("", ChartLayer::Bins(Bins::count(points)))
    }

    /// Adds a line through the points, in their order.
    pub(crate) fn line(self, series: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.layer(series, ChartLayer::Line(finite(points).collect()))
    }

    /// Adds a line that holds each value until the next point.
    pub fn steps(self, series: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points: Vec<_> = finite(points).collect();
        let corners = points.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1)]);
        self.line(series, corners.chain(points.last().copied()))
    }

    /// Shades the area between two lines, each given from left to right.
    pub(crate) fn band(
        self,
        series: &str,
        lower: impl IntoIterator<Item = (f64, f64)>,
        upper: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let mut outline: Vec<_> = finite(upper).collect();
        outline.reverse();
        outline.extend(finite(lower));
        self.layer(series, ChartLayer::Band(outline))
    }

    /// Names a series before its layers, to give it the colour of the algorithm numbered `index`
    /// whichever others are drawn; with no index, that of the text.
    pub(crate) fn series(mut self, name: &str, index: Option<usize>) -> Self {
        self.series.push((name.to_owned(), index.map_or(INK.to_owned(), own_colour)));
        self
    }

    fn layer(mut self, name: &str, layer: ChartLayer) -> Self {
        let series = self.series.iter().position(|known| known.0 == name).unwrap_or_else(|| {
            self.series.push((name.to_owned(), colour(self.series.len()).to_owned()));
            self.series.len() - 1
        });
        self.layers.push((series, layer));
        self
    }

    /// The chart as an SVG document.
    #[must_use]
    pub fn svg(&self) -> String {
        let [x_title, y_title] = &self.titles;
        let (width, height) = self.size;
        let points = || self.layers.iter().flat_map(|(_, layer)| layer.points());
        let fullest_bin = self.layers.iter().find_map(|(_, layer)| match layer {
            ChartLayer::Bins(bins) => Some(bins.fullest()),
            _ => None,
        });
        let (legend, legend_height) = canvas::legend(&self.series, width);
        let heading = legend_height + if fullest_bin.is_some() { LINE_HEIGHT } else { 0.0 };

        let (top, bottom) = (heading + 8.0, heading + height - 42.0);
        let y =
            AxisScale::new(points().map(|point| point.1), self.logarithmic[1]).over(bottom, top);
        let ticks = y.ticks(((bottom - top) as usize / 55).max(2));
        let widest = ticks.iter().map(|(_, label)| canvas::text_width(label)).fold(0.0, f64::max);
        let area = Area { left: (widest + 30.0).round(), right: width - 16.0, top, bottom };
        let x = AxisScale::new(points().map(|point| point.0), self.logarithmic[0]);
        let x = x.over(area.left, area.right);

        let is_band = |entry: &&(usize, ChartLayer)| matches!(entry.1, ChartLayer::Band(_));
        let (bands, marks): (Vec<_>, Vec<_>) = self.layers.iter().partition(is_band);
        let content = html! {
            (legend)
            @if let Some(count) = fullest_bin {
                text x=(area.right) y=(heading - 2.0) text-anchor="end" fill=(MUTED) {
                    "darker is denser, up to " (count) " in a cell"
                }
            }
            (area.vertical_axis(&y, &ticks, y_title))
            (area.horizontal_axis(&x, x_title))
            @for (series, layer) in bands.into_iter().chain(marks) {
                (layer.draw(&x, &y, &self.series[*series].1))
            }
        };
        canvas::svg(width, heading + height, &format!("{y_title} against {x_title}"), content)
    }
}

fn is_finite(point: &(f64, f64)) -> bool {
    point.0.is_finite() && point.1.is_finite()
}

fn finite(points: impl IntoIterator<Item = (f64, f64)>) -> impl Iterator<Item = (f64, f64)> {
    points.into_iter().filter(is_finite)
}
