//! The trials as charts: in their order, and against one variable.

use serde_json::Value;

use super::{Column, TrialTable};
use crate::plot::{Chart, box_plot};
use crate::report::run::{brief, heading};

/// A choice with more options has boxes for only so many.
const MOST_BOXES: usize = 12;

impl TrialTable {
    /// Each trial's value of `objective` in their order, with the best so far, as an SVG document.
    #[must_use]
    pub fn plot(&self, objective: usize) -> String {
        let (valued, sign) = (self.valued(objective), self.objectives[objective].sense.sign());
        let points = |is_feasible: bool| {
            let those = valued.iter().filter(|(row, _)| (row.violation == 0.0) == is_feasible);
            Vec::from_iter(those.map(|(row, value)| (row.evaluation.unwrap_or(0) as f64, *value)))
        };
        let (feasible, infeasible, mut best) = (points(true), points(false), f64::INFINITY);
        let mut records = Vec::from_iter(feasible.iter().map(|&(number, value)| {
            best = best.min(sign * value);
            (number, sign * best)
        }));
        let last = records.last().copied();
        records.dedup_by_key(|record| record.1);
        records.extend(last);
        let mut chart =
            Chart::new("evaluation", heading(&self.objectives[objective])).size(520, 320);
        for (name, colour, points) in [("infeasible", 1, infeasible), ("trial", 0, feasible)] {
            if !points.is_empty() {
                chart = chart.series(name, Some(colour)).points(name, points);
            }
        }
        chart.series("best so far", None).steps("best so far", records).log_y_if_steep().svg()
    }

    /// `objective` against a `column` of the trials that have it: a scatter, or a box for each option.
    pub(crate) fn slice(&self, objective: usize, column: &Column) -> String {
        let (title, valued) = (heading(&self.objectives[objective]), self.valued(objective));
        let pairs =
            column.values.iter().zip(valued.iter().map(|it| it.1)).filter(|it| !it.0.is_null());
        if column.is_numeric() {
            let points = Vec::from_iter(pairs.filter_map(|(x, y)| Some((x.as_f64()?, y))));
            let mut places = Vec::from_iter(points.iter().map(|point| point.0));
            places.sort_by(f64::total_cmp);
            // Even on a linear scale, the least value may come close to 0.
            let (low, high) = (places.get(places.len() / 20), places.last());
            let is_steep =
                places.first() > Some(&0.0) && high.copied() > low.map(|low| 100.0 * low);
            let chart =
                Chart::new(&column.name, title).size(340, 250).points("", points).log_y_if_steep();
            return if is_steep { chart.log_x() } else { chart }.svg();
        }
        let mut boxes = Vec::<(&Value, String, Vec<f64>)>::new();
        for (option, value) in pairs {
            match boxes.iter().position(|it| it.0 == option) {
                Some(index) => boxes[index].2.push(value),
                None if boxes.len() < MOST_BOXES => {
                    boxes.push((
                        option,
                        format!("{} = {}", column.name, brief(option, 30)),
                        vec![value],
                    ));
                }
                None => {}
            }
        }
        box_plot(&title, &Vec::from_iter(boxes.iter().map(|it| (&*it.1, it.2.clone()))), false)
    }
}
