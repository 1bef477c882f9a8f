//! Named variables as a representation: their check, their parts and their numbers.

use std::fmt::Display;
use std::ops::Range;
use std::slice::Iter;
use std::sync::Arc;

use heurikit_framework::elementary::ln;
use heurikit_framework::{Axis, Condition, Figure, Projection, Representation, Rng};

use super::range::{Spacing, scaled, set_all};
use super::{
    Kind, Layout, Named, Structure, StructureSpace, Values, Variable, Variables, json, variation,
};
use crate::vector::outside;
use crate::{BitVector, Bounds, ChoiceVector, IntegerVector, RealVector, Shares, choice, real};

impl Representation for Named {
    const NAME: &'static str = "named";
    type Space = Variables;

    fn random(Variables(layout): &Variables, rng: &mut Rng) -> Self {
        let mut named = Self::empty(Arc::clone(layout));
        (0..layout.variables.len()).for_each(|variable| named.draw(variable, layout, rng));
        named.settle(layout);
        named
    }

    fn check(&self, Variables(layout): &Variables) -> Result<(), String> {
        if !Arc::ptr_eq(&self.layout, layout) && self.layout != *layout {
            return Err("the solution has other variables than the problem".to_owned());
        }
        layout.placed().try_for_each(|(variable, place)| match &variable.kind {
            Kind::Real(_) => place.enumerate().try_for_each(|(index, at)| {
                let (value, scale) = (self.reals[at], layout.scales[at]);
                check_number((variable, index), value, scale.range, scale.missed_step(value))
            }),
            Kind::Integer(_) => place.enumerate().try_for_each(|(index, at)| {
                let (value, scale) = (self.integers[at], layout.integers[at]);
                check_number((variable, index), value, scale.range, scale.missed_step(value))
            }),
            Kind::Choice(options) => place.enumerate().try_for_each(|(index, at)| {
                check_number((variable, index), self.choices[at], (0, options.len() - 1), None)
            }),
            Kind::Bits => Ok(()),
            Kind::Structure(space) => space
                .check(&self.structures[place.start])
                .map_err(|cause| format!("in `{}`, {cause}", variable.name)),
        })
    }

    fn adopt(&mut self, Variables(layout): &Variables) -> Result<(), String> {
        if let Some(object) = &self.unread {
            *self = json::read(object, layout)?;
        }
        Ok(())
    }

    fn mutate(&mut self, Variables(layout): &Variables, rng: &mut Rng) {
        variation::mutate(self, layout, rng);
    }

    fn cross(&mut self, other: &mut Self, Variables(layout): &Variables, rng: &mut Rng) {
        variation::cross(self, other, layout, rng);
    }

    fn size(variables: &Variables) -> usize {
        variables.iter().map(Variable::size).sum()
    }

    fn figures(&self) -> Vec<Figure> {
        let table = |(variable, values): (&Variable, Values)| match values {
            Values::Groups(groups) => Some(Figure::new(variable.name(), groups.table())),
            _ => None,
        };
        self.iter().filter_map(table).collect()
    }

    fn parts(Variables(layout): &Variables) -> Vec<Projection<Self>> {
        let parts = layout.placed().map(|(variable, place)| part(variable, place, layout));
        let conditioned = |(index, part): (usize, Projection<Self>)| match layout.conditional(index)
        {
            Some(_) => part.when(move |named| named.has(index)),
            None => part,
        };
        parts.enumerate().map(conditioned).collect()
    }

    fn axes(Variables(layout): &Variables) -> Option<Vec<Axis>> {
        let mut axes = Vec::new();
        for (variable, place) in layout.placed() {
            match &variable.kind {
                Kind::Real(_) => axes.extend(place.map(|at| layout.scales[at].axis())),
                Kind::Integer(_) => axes.extend(place.map(|at| layout.integers[at].axis())),
                Kind::Choice(options) => {
                    axes.extend(place.map(|_| Axis::Choice { options: options.len() }))
                }
                Kind::Bits => axes.extend(place.map(|_| Axis::Choice { options: 2 })),
                Kind::Structure(StructureSpace::Shares(space)) => axes.extend(Shares::axes(space)?),
                Kind::Structure(_) => {}
            }
        }
        Some(axes).filter(|axes| !axes.is_empty())
    }

    fn conditions(Variables(layout): &Variables) -> Vec<Condition> {
        let mut starts = vec![0];
        for (index, variable) in layout.variables.iter().enumerate() {
            let axes = match &variable.kind {
                Kind::Structure(StructureSpace::Shares(space)) => {
                    Shares::axes(space).map_or(0, |it| it.len())
                }
                Kind::Structure(_) => 0,
                _ => variable.len(),
            };
            starts.push(starts[index] + axes);
        }
        let mut conditions = Vec::new();
        for conditional in &layout.conditionals {
            let axes = starts[conditional.variable]..starts[conditional.variable + 1];
            for (&choice, options) in conditional.needs.iter().filter(|_| !axes.is_empty()) {
                conditions.push(Condition::new(axes.clone(), starts[choice], options.clone()));
            }
        }
        conditions
    }

    fn activate_all(&mut self) {
        self.inactive.fill(false);
    }

    fn read_numbers(&self, Variables(layout): &Variables, numbers: &mut Vec<f64>) {
        for ((values, _), place) in self.iter_all().zip(layout.places.iter().cloned()) {
            match values {
                Values::Reals(reals) => {
                    numbers.extend(place.zip(reals).map(|(at, &it)| layout.scales[at].number(it)));
                }
                Values::Integers(all) => {
                    numbers.extend(
                        place.zip(all).map(|(at, &it)| layout.integers[at].index(it) as f64),
                    );
                }
                unscaled => append(unscaled, numbers),
            }
        }
    }

    fn natural_bounds(Variables(layout): &Variables) -> Vec<(f64, f64)> {
        let mut bounds = Vec::new();
        for (variable, place) in layout.placed() {
            match &variable.kind {
                Kind::Real(_) => bounds
                    .extend(layout.scales[place].iter().map(|it| real::axis(it.range).range())),
                Kind::Integer(_) => bounds.extend(
                    layout.integers[place].iter().map(|it| (it.range.0 as f64, it.range.1 as f64)),
                ),
                Kind::Choice(options) => {
                    bounds.extend(place.map(|_| (0.0, (options.len() - 1) as f64)))
                }
                Kind::Bits => bounds.extend(place.map(|_| (0.0, 1.0))),
                Kind::Structure(StructureSpace::Shares(space)) => {
                    bounds.extend(Shares::natural_bounds(space))
                }
                Kind::Structure(_) => {}
            }
        }
        bounds
    }

    fn read_natural_values(&self, _: &Variables, numbers: &mut Vec<f64>) {
        self.iter_all().for_each(|(values, _)| append(values, numbers));
    }

    fn write_numbers(&mut self, Variables(layout): &Variables, numbers: &mut Iter<'_, f64>) {
        for (variable, place) in layout.placed() {
            let each = place.clone().zip(&mut *numbers);
            match &variable.kind {
                Kind::Real(_) => {
                    each.for_each(|(at, &it)| layout.scales[at].set_number(&mut self.reals[at], it))
                }
                Kind::Integer(_) => each.for_each(|(at, it)| {
                    self.integers[at] = layout.integers[at].at(it.round() as i64)
                }),
                Kind::Choice(options) => {
                    each.for_each(|(at, &it)| self.choices[at] = choice::nearest(it, options.len()))
                }
                Kind::Bits => each.for_each(|(at, &it)| self.bits[at] = it >= 0.5),
                Kind::Structure(space) => {
                    if let (StructureSpace::Shares(space), Structure::Shares(shares)) =
                        (space, &mut self.structures[place.start])
                    {
                        shares.write_numbers(space, numbers);
                    }
                }
            }
        }
        self.settle(layout);
    }
}

/// Appends `values` as they are, if they are numbers.
fn append(values: Values, numbers: &mut Vec<f64>) {
    match values {
        Values::Reals(reals) => numbers.extend_from_slice(reals),
        Values::Integers(integers) => numbers.extend(integers.iter().map(|&it| it as f64)),
        Values::Choices(choices) => numbers.extend(choices.iter().map(|&it| it as f64)),
        Values::Bits(bits) => numbers.extend(bits.iter().map(|&it| f64::from(it))),
        Values::Shares(shares) => numbers.extend_from_slice(shares),
        Values::Permutation(_) | Values::Subset(_) | Values::Groups(_) => {}
    }
}

/// Says what is wrong with the value at an index of a variable: it is out of its range, or has missed
/// a step of that size.
fn check_number<T: PartialOrd + Display>(
    (variable, index): (&Variable, usize),
    value: T,
    (lower, upper): (T, T),
    missed_step: Option<T>,
) -> Result<(), String> {
    let fault = match missed_step {
        _ if !(&lower..=&upper).contains(&&value) => outside(&lower, &upper),
        Some(step) => format!("which is not {lower} plus a multiple of {step}"),
        None => return Ok(()),
    };
    let which = if variable.is_list() { format!("value {} of ", index + 1) } else { String::new() };
    Err(format!("{which}`{}` is {value}, {fault}", variable.name))
}

fn part(variable: &Variable, place: Range<usize>, layout: &Layout) -> Projection<Named> {
    let (name, Range { start, end }) = (variable.name(), place);
    macro_rules! slice {
        ($field:ident as $vector:ty, $space:expr) => {
            Projection::new::<$vector>(
                name,
                $space,
                move |named: &Named| named.$field[start..end].to_vec().into(),
                move |named, part| {
                    named.$field[start..end].copy_from_slice(part);
                    if named.has_conditions() {
                        named.settle(&Arc::clone(&named.layout));
                    }
                },
            )
        };
    }
    match &variable.kind {
        Kind::Real(_) => real_part(name, start, end, layout),
        Kind::Integer(_) => match layout.integers[start].spacing {
            Spacing::Log => logarithms_part(name, start, end, layout),
            _ => integer_part(name, start, end, layout),
        },
        Kind::Choice(options) => slice!(choices as ChoiceVector, vec![options.len(); end - start]),
        Kind::Bits => slice!(bits as BitVector, end - start),
        Kind::Structure(space) => space.part(name, start),
    }
}

/// Reals as they are scaled, which for those with steps is as integers.
fn real_part(name: &str, start: usize, end: usize, layout: &Layout) -> Projection<Named> {
    let read =
        move |named: &Named| scaled(&named.reals[start..end], &named.layout.scales[start..end]);
    if let Spacing::Steps(_) = layout.scales[start].spacing {
        return Projection::new::<IntegerVector>(
            name,
            Bounds::unchecked(layout.scales[start..end].iter().map(|scale| scale.steps())),
            move |named| read(named).into_iter().map(|step| step as i64).collect(),
            move |named: &mut Named, part| {
                let steps = part.iter().map(|&step| step as f64);
                set_all(&mut named.reals[start..end], &named.layout.scales[start..end], steps);
            },
        );
    }
    Projection::new::<RealVector>(
        name,
        Bounds::unchecked(layout.scaled.ranges()[start..end].iter().copied()),
        move |named| read(named).into(),
        move |named: &mut Named, part| {
            set_all(
                &mut named.reals[start..end],
                &named.layout.scales[start..end],
                part.iter().copied(),
            );
        },
    )
}

fn integer_part(name: &str, start: usize, end: usize, layout: &Layout) -> Projection<Named> {
    Projection::new::<IntegerVector>(
        name,
        Bounds::unchecked(layout.integers[start..end].iter().map(|range| range.indices())),
        move |named: &Named| {
            (start..end).map(|at| named.layout.integers[at].index(named.integers[at])).collect()
        },
        move |named, part| {
            for (at, &index) in (start..end).zip(part.iter()) {
                named.integers[at] = named.layout.integers[at].at(index);
            }
        },
    )
}

/// Integers on a log scale, as their logarithms.
fn logarithms_part(name: &str, start: usize, end: usize, layout: &Layout) -> Projection<Named> {
    Projection::new::<RealVector>(
        name,
        Bounds::unchecked(layout.integers[start..end].iter().map(|range| range.logarithms())),
        move |named: &Named| named.integers[start..end].iter().map(|&it| ln(it as f64)).collect(),
        move |named, part| {
            for (at, &logarithm) in (start..end).zip(part.iter()) {
                named.integers[at] = named.layout.integers[at].at_logarithm(logarithm);
            }
        },
    )
}
