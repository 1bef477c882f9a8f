//! Conditional variables: what each depends on, and the one value that it has while it is inactive.

use std::collections::BTreeMap;

use heurikit_framework::text::normalised;
use heurikit_framework::{Error, Result, Rng};
use serde_json::Value;

use super::{Kind, Layout, Named, Structure, Variable, json};

/// The most choices that one variable may depend on, directly or through others.
const MOST_CHOICES: usize = 64;

/// A variable that depends on others.
#[derive(Debug, PartialEq)]
pub(super) struct Conditional {
    pub(super) variable: usize,
    /// The options that each choice or bit must have, by its index. What those need is here too.
    pub(super) needs: Needs,
    /// The canonical value, if it is a structure. That of a number is the middle of its range.
    structure: Option<Structure>,
}

type Needs = BTreeMap<usize, Vec<usize>>;

/// Those of `variables` that have conditions, which it checks.
pub(super) fn resolve(variables: &[Variable]) -> Result<Vec<Conditional>> {
    let mut resolver = Resolver {
        variables,
        index: variables.iter().map(|it| normalised(&it.name).into_owned()).zip(0..).collect(),
        resolved: BTreeMap::new(),
        path: Vec::new(),
    };
    (0..variables.len()).try_for_each(|variable| resolver.needs(variable).map(drop))?;
    let conditional = |(variable, needs): (usize, Needs)| {
        let structure = match &variables[variable].kind {
            Kind::Structure(space) => Some(space.random(&mut Rng::new(0))),
            _ => None,
        };
        Conditional { variable, needs, structure }
    };
    Ok(resolver.resolved.into_iter().map(conditional).collect())
}

struct Resolver<'a> {
    variables: &'a [Variable],
    index: BTreeMap<String, usize>,
    resolved: BTreeMap<usize, Needs>,
    /// The variables that wait for the one being resolved.
    path: Vec<usize>,
}

impl Resolver<'_> {
    fn needs(&mut self, index: usize) -> Result<Needs> {
        let Variable { name, when, .. } = &self.variables[index];
        if when.is_empty() || self.resolved.contains_key(&index) {
            return Ok(self.resolved.get(&index).cloned().unwrap_or_default());
        }
        let fault = |cause: String| Error::parameter(&format!("variables.{index}.when"), cause);
        let too_many =
            || fault(format!("`{name}` is among conditions on more than {MOST_CHOICES} choices"));
        if let Some(start) = self.path.iter().position(|&it| it == index) {
            let cycle = self.path[start..].iter().chain([&index]);
            let cycle = Vec::from_iter(cycle.map(|&it| format!("`{}`", self.variables[it].name)));
            return Err(fault(format!("the conditions form a cycle: {}", cycle.join(" needs "))));
        } else if self.path.len() >= MOST_CHOICES {
            return Err(too_many());
        }
        self.path.push(index);
        let mut needs = Needs::new();
        for (choice, options) in when {
            let Some(&choice) = self.index.get(&*normalised(choice)) else {
                let cause =
                    format!("`{name}` depends on `{choice}`, and there is no such variable");
                return Err(fault(cause).suggest(choice, self.variables.iter().map(|it| &it.name)));
            };
            let inherited = self.needs(choice)?;
            let own = indices(&self.variables[choice], options)
                .map_err(|cause| fault(format!("`{name}` depends on {cause}")))?;
            for (choice, options) in inherited.into_iter().chain([(choice, own)]) {
                let allowed = needs.entry(choice).or_insert_with(|| options.clone());
                allowed.retain(|option| options.binary_search(option).is_ok());
                if allowed.is_empty() {
                    let choice = &self.variables[choice].name;
                    return Err(fault(format!(
                        "`{name}` is never active: no option of `{choice}` meets its conditions"
                    )));
                }
            }
            if needs.len() > MOST_CHOICES {
                return Err(too_many());
            }
        }
        self.path.pop();
        self.resolved.insert(index, needs.clone());
        Ok(needs)
    }
}

/// Where `options` stand among those of `choice`, in order.
fn indices(choice: &Variable, options: &[Value]) -> Result<Vec<usize>, String> {
    let name = &choice.name;
    let index = |option| match &choice.kind {
        Kind::Choice(all) if !choice.is_list() => json::option(all, option)
            .ok_or_else(|| format!("`{name}` being {option}, which is not {}", json::one_of(all))),
        Kind::Bits if !choice.is_list() => json::bit(option).map(usize::from).ok_or_else(|| {
            format!("the bit `{name}` being {option}, which is neither true nor false")
        }),
        _ => Err(format!("`{name}`, which would have to be a single choice or bit")),
    };
    let mut indices = options.iter().map(index).collect::<Result<Vec<_>, _>>()?;
    indices.sort_unstable();
    indices.dedup();
    Ok(indices)
}

impl Conditional {
    /// Whether `option_of` gives each variable that it depends on an option that it needs.
    pub(super) fn holds(&self, option_of: impl Fn(usize) -> Option<usize>) -> bool {
        (self.needs.iter())
            .all(|(&choice, options)| option_of(choice).is_some_and(|it| options.contains(&it)))
    }
}

impl Named {
    #[inline]
    pub(super) fn has(&self, variable: usize) -> bool {
        self.inactive.get(variable) != Some(&true)
    }

    /// The option of a single choice or bit.
    fn option_of(&self, variable: usize) -> usize {
        let at = self.layout.places[variable].start;
        match self.layout.variables[variable].kind {
            Kind::Bits => self.bits[at].into(),
            _ => self.choices[at],
        }
    }

    /// Works out which variables are active, and gives the others their canonical values. So two
    /// solutions that differ only in those are equal in every way.
    pub(super) fn settle(&mut self, layout: &Layout) {
        for conditional in &layout.conditionals {
            self.inactive.resize(layout.variables.len(), false);
            let is_active = conditional.holds(|choice| Some(self.option_of(choice)));
            self.inactive[conditional.variable] = !is_active;
            if !is_active {
                self.reset(conditional, layout);
            }
        }
    }

    /// Gives a variable its canonical value, which may be the next of its kind to be added.
    pub(super) fn reset(&mut self, conditional: &Conditional, layout: &Layout) {
        let variable = conditional.variable;
        let place = layout.places[variable].clone();
        match &layout.variables[variable].kind {
            Kind::Real(_) => write(&mut self.reals, place, |at| layout.scales[at].middle()),
            Kind::Integer(_) => write(&mut self.integers, place, |at| layout.integers[at].middle()),
            Kind::Choice(_) => write(&mut self.choices, place, |_| 0),
            Kind::Bits => write(&mut self.bits, place, |_| false),
            Kind::Structure(_) => {
                if let Some(canonical) = &conditional.structure {
                    write(&mut self.structures, place, |_| canonical.clone());
                }
            }
        }
    }

    /// Takes the values of the variables that only `other` has, for a crossover to hand on whole.
    pub(super) fn borrow_from(&mut self, other: &Self, layout: &Layout) {
        for &Conditional { variable, .. } in &layout.conditionals {
            if self.has(variable) || !other.has(variable) {
                continue;
            }
            let place = layout.places[variable].clone();
            match &layout.variables[variable].kind {
                Kind::Real(_) => write(&mut self.reals, place, |at| other.reals[at]),
                Kind::Integer(_) => write(&mut self.integers, place, |at| other.integers[at]),
                Kind::Choice(_) => write(&mut self.choices, place, |at| other.choices[at]),
                Kind::Bits => write(&mut self.bits, place, |at| other.bits[at]),
                Kind::Structure(_) => {
                    write(&mut self.structures, place, |at| other.structures[at].clone())
                }
            }
        }
    }

    /// Gives a variable random values, which may be the next of their kind to be added.
    pub(super) fn draw(&mut self, variable: usize, layout: &Layout, rng: &mut Rng) {
        let place = layout.places[variable].clone();
        match &layout.variables[variable].kind {
            Kind::Real(_) => write(&mut self.reals, place, |at| layout.scales[at].draw(rng)),
            Kind::Integer(_) => {
                write(&mut self.integers, place, |at| layout.integers[at].draw(rng))
            }
            Kind::Choice(options) => write(&mut self.choices, place, |_| rng.below(options.len())),
            Kind::Bits => write(&mut self.bits, place, |_| rng.chance(0.5)),
            Kind::Structure(space) => write(&mut self.structures, place, |_| space.random(rng)),
        }
    }

    /// As [`settle`](Self::settle), but a variable that becomes active starts at random.
    pub(super) fn settle_at_random(&mut self, layout: &Layout, rng: &mut Rng) {
        let mut is_done = false;
        while !std::mem::replace(&mut is_done, true) {
            for conditional @ &Conditional { variable, .. } in &layout.conditionals {
                if !self.has(variable) && conditional.holds(|choice| Some(self.option_of(choice))) {
                    self.draw(variable, layout, rng);
                    (self.inactive[variable], is_done) = (false, false);
                }
            }
        }
        self.settle(layout);
    }
}

/// Sets `values` at a `place` that lies within them, or begins at their end.
fn write<T>(values: &mut Vec<T>, place: std::ops::Range<usize>, mut value: impl FnMut(usize) -> T) {
    if place.start == values.len() {
        values.extend(place.map(value));
    } else {
        place.for_each(|at| values[at] = value(at));
    }
}
