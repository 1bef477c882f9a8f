//! Classic families as costs in parts: the models of `benches/families/models.py`, in Rust.

use std::path::PathBuf;

use heurikit::elementary::hypot;
use heurikit::parts::{InParts, Linear, LinearConstraint, PerGroup, Terms};
use heurikit::prelude::*;

use crate::{after, numbers};

/// A public instance of a classic family, as a cost in parts.
#[plugin(kind::Problem, "in_parts")]
struct Instance {
    /// The family, which says how the file is laid out.
    family: Family,
    /// The file.
    instance: PathBuf,
}

#[parameters]
enum Family {
    /// Routing with time windows, in VRPLIB form.
    Vrptw,
    /// Capacitated routing, in VRPLIB form.
    Routing,
    /// Generalised assignment, in OR-Library's form.
    Gap,
    /// Bin packing: the count, the capacity and the sizes.
    Binpacking,
    /// Graph colouring, in DIMACS form.
    Colouring,
    /// Max-cut, in Gset's form.
    Maxcut,
    /// Set cover, in OR-Library's form.
    Setcover,
    /// The multidimensional knapsack, in OR-Library's form.
    Mkp,
    /// Quadratic assignment, in QAPLIB's form.
    Qap,
}

impl Spec<kind::Problem> for Instance {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let text = Text::read(&self.instance)?;
        let all = || Ok(Numbers(numbers(&text)?.into_iter(), &text));
        match self.family {
            Family::Vrptw => time_windows(&text),
            Family::Routing => routing(&text),
            Family::Gap => assignment(all()?),
            Family::Binpacking => packing(all()?),
            Family::Colouring => colouring(&text),
            Family::Maxcut => cut(all()?),
            Family::Setcover => cover(all()?),
            Family::Mkp => knapsack(all()?),
            Family::Qap => quadratic(all()?),
        }
    }
}

struct Numbers<'a>(std::vec::IntoIter<i64>, &'a Text);

impl Numbers<'_> {
    fn list(&mut self, count: usize) -> Result<Vec<i64>> {
        let list = Vec::from_iter(self.0.by_ref().take(count));
        (list.len() == count).then_some(list).ok_or_else(|| self.1.error("the file is cut short"))
    }

    fn count(&mut self) -> Result<usize> {
        usize::try_from(self.list(1)?[0]).map_err(|_| self.1.error("a count is below 0"))
    }

    fn table(&mut self, rows: usize, columns: usize) -> Result<Vec<Vec<i64>>> {
        (0..rows).map(|_| self.list(columns)).collect()
    }
}

fn floats(numbers: &[i64]) -> impl Iterator<Item = f64> {
    numbers.iter().map(|&number| number as f64)
}

/// The distances under `rounding`, the demands and the capacity. Node 0 is the depot.
fn network(text: &Text, rounding: fn(f64) -> f64) -> Result<(Vec<Vec<i64>>, Vec<i64>, i64)> {
    let nodes = (after(text, "DIMENSION", 1)?[0] as u16).max(1).into();
    let places = after(text, "NODE_COORD_SECTION", 3 * nodes)?;
    let from = |a: &[f64]| {
        places.chunks(3).map(|b| rounding(hypot(a[1] - b[1], a[2] - b[2])) as i64).collect()
    };
    let demands =
        after(text, "DEMAND_SECTION", 2 * nodes)?.chunks(2).map(|it| it[1] as i64).collect();
    Ok((
        places.chunks(3).map(from).take(nodes).collect(),
        demands,
        after(text, "CAPACITY", 1)?[0] as i64,
    ))
}

/// Distances and times are in tenths.
fn time_windows(text: &Text) -> Result<BoundProblem> {
    let (distance, demand, capacity) = network(text, |distance| 10.0 * distance + 1e-9)?;
    let windows = after(text, "TIME_WINDOW_SECTION", 3 * demand.len())?;
    let windows =
        Vec::from_iter(windows.chunks(3).map(|it| [10 * it[1] as i64, 10 * it[2] as i64]));
    let service = 10 * after(text, "SERVICE_TIME", 1)?[0] as i64;
    let space = GroupSpace::counted(demand.len() - 1, after(text, "VEHICLES", 1)?[0] as usize)?;
    let route = PerGroup::new(move |stops: &[usize], _| {
        let (mut here, mut length, mut load, mut clock, mut late) = (0, 0, 0, 0, 0);
        for next in stops.iter().map(|stop| stop + 1) {
            let (leg, [opens, closes]) = (distance[here][next], windows[next]);
            (here, length, load, clock) =
                (next, length + leg, load + demand[next], opens.max(clock + leg));
            late += (clock - closes).max(0);
            clock = clock.min(closes) + service;
        }
        late += (clock + distance[here][0] - windows[0][1]).max(0);
        ((length + distance[here][0]) as f64 / 10.0, (late + (load - capacity).max(0)) as f64)
    });
    BoundProblem::new(InParts::<Groups>::new(space.ordered(), route)?)
}

fn routing(text: &Text) -> Result<BoundProblem> {
    let (distance, demand, capacity) = network(text, f64::round)?;
    let space = GroupSpace::new(demand.len() - 1)?.ordered();
    let route = PerGroup::new(move |stops: &[usize], _| {
        let (mut here, mut length, mut load) = (0, 0, 0);
        for next in stops.iter().map(|stop| stop + 1) {
            (here, length, load) = (next, length + distance[here][next], load + demand[next]);
        }
        ((length + distance[here][0]) as f64, (load - capacity).max(0) as f64)
    });
    BoundProblem::new(InParts::<Groups>::new(space, route)?)
}

fn assignment(mut file: Numbers) -> Result<BoundProblem> {
    let (agents, jobs) = (file.count()?, file.count()?);
    let (costs, needs, capacities) =
        (file.table(agents, jobs)?, file.table(agents, jobs)?, file.list(agents)?);
    let workload = PerGroup::new(move |jobs: &[usize], agent| {
        let sum = |of: &[i64]| jobs.iter().map(|&job| of[job]).sum::<i64>();
        (sum(&costs[agent]) as f64, (sum(&needs[agent]) - capacities[agent]).max(0) as f64)
    });
    BoundProblem::new(InParts::<Groups>::new(GroupSpace::counted(jobs, agents)?, workload)?)
}

fn packing(mut file: Numbers) -> Result<BoundProblem> {
    let (items, capacity) = (file.count()?, file.list(1)?[0]);
    let sizes = file.list(items)?;
    let bin = PerGroup::new(move |items: &[usize], _| {
        (1.0, (items.iter().map(|&item| sizes[item]).sum::<i64>() - capacity).max(0) as f64)
    });
    BoundProblem::new(InParts::<Groups>::new(GroupSpace::new(items)?, bin)?)
}

fn colouring(text: &Text) -> Result<BoundProblem> {
    let (mut vertices, mut edges) = (0, Vec::new());
    for line in text.lines() {
        let number = |word| line.parse::<usize>(word, "a whole number");
        match Vec::from_iter(line.text.split_whitespace())[..] {
            ["p", _, count, _] => vertices = number(count)?,
            ["e", a, b] => {
                edges.push([number(a)?, number(b)?].map(|vertex| vertex.wrapping_sub(1)))
            }
            _ => {}
        }
    }
    let clashes =
        Terms::new(edges, |colours: &[usize], _| (0.0, f64::from(colours[0] == colours[1])));
    let colours = PerGroup::new(|_: &[usize], _| 1.0);
    BoundProblem::new(InParts::<Groups>::new(GroupSpace::new(vertices)?, colours + clashes)?)
}

fn cut(mut file: Numbers) -> Result<BoundProblem> {
    let (vertices, edges) = (file.count()?, file.count()?);
    let edges = file.table(edges, 3)?;
    let scopes =
        Vec::from_iter(edges.iter().map(|edge| [edge[0], edge[1]].map(|end| (end - 1) as usize)));
    let cut = Terms::new(scopes, move |sides: &[bool], edge| {
        (edges[edge][2] * i64::from(sides[0] != sides[1])) as f64
    });
    BoundProblem::new(InParts::<BitVector>::with_objectives(
        vertices,
        [(Objective::maximise("cut"), cut.into())],
    )?)
}

fn cover(mut file: Numbers) -> Result<BoundProblem> {
    let (rows, columns) = (file.count()?, file.count()?);
    let prices = Linear::new(floats(&file.list(columns)?));
    let row = |_| {
        let covering = file.count().and_then(|count| file.list(count))?;
        Ok(LinearConstraint::new(covering.iter().map(|column| ((column - 1) as usize, 1.0)))
            .at_least(1.0))
    };
    let rows = (0..rows).map(row).collect::<Result<Vec<_>>>()?;
    BoundProblem::new(InParts::<BitVector>::new(columns, prices)?.subject_to(rows)?)
}

fn knapsack(mut file: Numbers) -> Result<BoundProblem> {
    let (items, resources, _) = (file.count()?, file.count()?, file.count()?);
    let profit = (Objective::maximise("profit"), Linear::new(floats(&file.list(items)?)).into());
    let (weights, capacities) = (file.table(resources, items)?, file.list(resources)?);
    let rows = weights
        .iter()
        .zip(floats(&capacities))
        .map(|(row, most)| LinearConstraint::dense(floats(row)).at_most(most));
    BoundProblem::new(InParts::<BitVector>::with_objectives(items, [profit])?.subject_to(rows)?)
}

fn quadratic(mut file: Numbers) -> Result<BoundProblem> {
    let size = file.count()?;
    let (flow, distance) = (file.table(size, size)?, file.table(size, size)?);
    let pairs = (0..size).flat_map(|i| (i..size).map(move |j| [i, j]));
    let pairs = Vec::from_iter(pairs.filter(|&[i, j]| flow[i][j] + flow[j][i] != 0));
    let flows =
        Vec::from_iter(pairs.iter().map(|&[i, j]| [flow[i][j], flow[j][i] * i64::from(i != j)]));
    let traffic = Terms::new(pairs, move |at: &[usize], pair| {
        (flows[pair][0] * distance[at[0]][at[1]] + flows[pair][1] * distance[at[1]][at[0]]) as f64
    });
    BoundProblem::new(InParts::<Permutation>::new(size, traffic)?)
}
