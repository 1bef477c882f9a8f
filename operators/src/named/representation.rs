//! Named variables as a representation: their check, their parts and their numbers.

use std::fmt::Display;
use std::ops::Range;
use std::slice::Iter;
use std::sync::Arc;

use heurikit_framework::{Axis, Projection, Representation, Rng};

use super::range::{scaled, set_all};
use super::{Kind, Layout, Named, Values, Variable, Variables, json, variation};
use crate::{BitVector, Bounds, ChoiceVector, IntegerVector, Permutation, RealVector};
use crate::{choice, integer, real};

impl Representation for Named {
    const NAME: &'static str = "named";
    type Space = Variables;

    fn random(Variables(layout): &Variables, rng: &mut Rng) -> Self {
        let mut named = Self::empty(Arc::clone(layout));
        for (variable, place) in layout.placed() {
            match &variable.kind {
                Kind::Real { .. } => named.reals.extend(layout.scales[place].iter().map(|scale| {
                    let mut value = scale.range.0;
                    scale.set(&mut value, real::draw(scale.scaled_range(), rng));
                    value
                })),
                Kind::Integer(_) => {
                    named.integers.extend(place.map(|at| integer::draw(layout.integers[at], rng)));
                }
                Kind::Choice(options) => {
                    named.choices.extend(place.map(|_| rng.below(options.len())))
                }
                Kind::Bits => named.bits.extend(place.map(|_| rng.chance(0.5))),
                Kind::Permutation => {
                    named.permutations.push(Permutation::random(&variable.len(), rng))
                }
            }
        }
        named
    }

    fn check(&self, Variables(layout): &Variables) -> Result<(), String> {
        if !Arc::ptr_eq(&self.layout, layout) && self.layout != *layout {
            return Err("the solution has other variables than the problem".to_owned());
        }
        self.iter().zip(&layout.places).try_for_each(|((variable, values), place)| match values {
            Values::Reals(reals) => within(
                variable,
                reals,
                layout.scales[place.clone()].iter().map(|scale| scale.range),
            ),
            Values::Integers(integers) => {
                within(variable, integers, layout.integers[place.clone()].iter().copied())
            }
            Values::Choices(choices) => {
                within(variable, choices, std::iter::repeat((0, variable.options().len() - 1)))
            }
            Values::Bits(_) => Ok(()),
            Values::Permutation(items) => items
                .check(&variable.len())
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
        variables.iter().map(Variable::len).sum()
    }

    fn parts(Variables(layout): &Variables) -> Vec<Projection<Self>> {
        layout.placed().map(|(variable, place)| part(variable, place, layout)).collect()
    }

    fn axes(Variables(layout): &Variables) -> Option<Vec<Axis>> {
        let axis = |variable: &Variable, at: usize| match &variable.kind {
            Kind::Real { .. } => Some(layout.scales[at].axis()),
            Kind::Integer(_) => {
                let (lower, upper) = layout.integers[at];
                Some(Axis::Integer { lower, upper })
            }
            Kind::Choice(options) => Some(Axis::Choice { options: options.len() }),
            Kind::Bits => Some(Axis::Choice { options: 2 }),
            Kind::Permutation => None,
        };
        let axes =
            layout.placed().flat_map(|(variable, place)| place.filter_map(|at| axis(variable, at)));
        Some(Vec::from_iter(axes)).filter(|axes| !axes.is_empty())
    }

    fn read_numbers(&self, _: &Variables, numbers: &mut Vec<f64>) {
        for (_, values) in self.iter() {
            match values {
                Values::Reals(reals) => numbers.extend(reals),
                Values::Integers(integers) => numbers.extend(integers.iter().map(|&it| it as f64)),
                Values::Choices(choices) => numbers.extend(choices.iter().map(|&it| it as f64)),
                Values::Bits(bits) => numbers.extend(bits.iter().map(|&it| f64::from(it))),
                Values::Permutation(_) => {}
            }
        }
    }

    fn write_numbers(&mut self, Variables(layout): &Variables, numbers: &mut Iter<'_, f64>) {
        for (variable, place) in layout.placed().filter(|(it, _)| it.kind != Kind::Permutation) {
            for (at, &number) in place.zip(&mut *numbers) {
                match &variable.kind {
                    Kind::Real { .. } => {
                        self.reals[at] = real::clip(number, layout.scales[at].range)
                    }
                    Kind::Integer(_) => {
                        let (lower, upper) = layout.integers[at];
                        self.integers[at] = (number.round() as i64).clamp(lower, upper);
                    }
                    Kind::Choice(options) => {
                        self.choices[at] = choice::nearest(number, options.len())
                    }
                    Kind::Bits => self.bits[at] = number >= 0.5,
                    Kind::Permutation => {}
                }
            }
        }
    }
}

fn within<T: PartialOrd + Display>(
    variable: &Variable,
    values: &[T],
    ranges: impl Iterator<Item = (T, T)>,
) -> Result<(), String> {
    for (index, (value, (lower, upper))) in values.iter().zip(ranges).enumerate() {
        if !(&lower..=&upper).contains(&value) {
            let which =
                if variable.is_list() { format!("value {} of ", index + 1) } else { String::new() };
            return Err(format!(
                "{which}`{}` is {value}, outside {lower} to {upper}",
                variable.name
            ));
        }
    }
    Ok(())
}

fn part(variable: &Variable, place: Range<usize>, layout: &Layout) -> Projection<Named> {
    let (name, Range { start, end }) = (variable.name(), place);
    macro_rules! slice {
        ($field:ident as $vector:ty, $space:expr) => {
            Projection::new::<$vector>(
                name,
                $space,
                move |named: &Named| named.$field[start..end].to_vec().into(),
                move |named, part| named.$field[start..end].copy_from_slice(part),
            )
        };
    }
    match &variable.kind {
        Kind::Real { .. } => Projection::new::<RealVector>(
            name,
            Bounds::unchecked(&layout.scaled.ranges()[start..end]),
            move |named: &Named| {
                scaled(&named.reals[start..end], &named.layout.scales[start..end]).into()
            },
            move |named, part| {
                set_all(&mut named.reals[start..end], &named.layout.scales[start..end], part);
            },
        ),
        Kind::Integer(_) => {
            slice!(integers as IntegerVector, Bounds::unchecked(&layout.integers[start..end]))
        }
        Kind::Choice(options) => slice!(choices as ChoiceVector, vec![options.len(); end - start]),
        Kind::Bits => slice!(bits as BitVector, end - start),
        Kind::Permutation => Projection::new::<Permutation>(
            name,
            variable.len(),
            move |named: &Named| named.permutations[start].clone(),
            move |named, part| named.permutations[start].clone_from(part),
        ),
    }
}
