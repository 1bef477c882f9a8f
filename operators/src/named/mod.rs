//! Named variables of mixed kinds, declared at run time.

mod condition;
mod json;
mod range;
mod representation;
mod structure;
mod variable;
mod variation;

use std::sync::Arc;

use serde_json::{Map, Value};
use structure::{Structure, StructureSpace};
use variable::{Kind, Layout};
pub use variable::{Variable, Variables};

use crate::{Groups, Permutation, Shares, Subset};

/// A value for each of some [`Variables`], which are its space. Its JSON form is an object.
///
/// The standard mutation changes one value, and now and then more, each as suits its kind. The
/// standard crossover is `sbx` on the reals, `uniform` on integers, choices and bits, and its own on
/// each of the rest.
///
/// ```
/// # use heurikit_framework::{Representation, Rng};
/// # use heurikit_operators::{Named, Variable, Variables};
/// let variables = Variables::new([
///     Variable::log("rate", 1e-6, 1.0),
///     Variable::choice("alloy", ["steel", "aluminium"]),
///     Variable::bit("open").count(12),
/// ])?;
/// let x = Named::random(&variables, &mut Rng::new(1));
/// assert!(x.real("rate") <= 1.0 && x.choice("alloy") != "brass" && x.bits("open").len() == 12);
/// # Ok::<(), heurikit_framework::Error>(())
/// ```
///
/// A [conditional](Variable::when) variable that is inactive is absent, also from the JSON form.
///
/// # Panics
/// The methods that read a variable of one kind panic if no active one has that name and kind, and
/// those for a single value if it is a list. [`get`](Self::get) never does.
#[derive(PartialEq)]
pub struct Named {
    layout: Arc<Layout>,
    reals: Vec<f64>,
    integers: Vec<i64>,
    choices: Vec<usize>,
    bits: Vec<bool>,
    structures: Vec<Structure>,
    /// Whether each variable is inactive. It is empty if none is conditional.
    inactive: Vec<bool>,
    /// The JSON that it was read from, until it is adopted into its space.
    unread: Option<Box<Map<String, Value>>>,
}

/// The values of one variable. There is one, unless it [is a list](Variable::is_list).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values<'a> {
    /// Those of a real variable, on a log scale or not.
    Reals(&'a [f64]),
    /// Those of an integer variable.
    Integers(&'a [i64]),
    /// Those of a choice, as indices into its [`options`](Variable::options).
    Choices(&'a [usize]),
    /// Bits.
    Bits(&'a [bool]),
    /// A permutation.
    Permutation(&'a Permutation),
    /// A subset.
    Subset(&'a Subset),
    /// Groups.
    Groups(&'a Groups),
    /// Shares.
    Shares(&'a Shares),
}

macro_rules! lists {
    ($($(#[$doc:meta])* $method:ident: $variant:ident $kind:literal -> $values:ty;)*) => {$(
        $(#[$doc])*
        #[inline]
        #[track_caller]
        pub fn $method(&self, name: &str) -> &$values {
            match self.get(name) {
                Some(Values::$variant(values)) => values,
                _ => self.lacks(name, $kind),
            }
        }
    )*};
}

impl Named {
    fn empty(layout: Arc<Layout>) -> Self {
        let (reals, integers, choices, bits, structures, inactive, unread) = Default::default();
        Self { layout, reals, integers, choices, bits, structures, inactive, unread }
    }

    #[cold]
    #[track_caller]
    fn lacks(&self, name: &str, kind: &str) -> ! {
        match self.layout.find(name) {
            Some(index) if !self.has(index) => {
                panic!("the variable `{name}` is inactive in {self:?}")
            }
            _ => panic!("there is no {kind} variable `{name}`"),
        }
    }

    /// The values of the variable `name`, if there is one and it is active.
    #[inline]
    pub fn get(&self, name: &str) -> Option<Values<'_>> {
        self.layout.find(name).filter(|&index| self.has(index)).map(|index| self.at(index))
    }

    /// Each active variable with its values, in their order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Variable, Values<'_>)> {
        let (variables, mut next) = (&self.layout.variables, 0);
        (0..variables.len() - self.inactive.iter().filter(|&&it| it).count()).map(move |_| {
            while !self.has(next) {
                next += 1;
            }
            next += 1;
            (&variables[next - 1], self.at(next - 1))
        })
    }

    /// The values of every variable, and whether it is active. An inactive one always has the same.
    pub fn iter_all(&self) -> impl ExactSizeIterator<Item = (Values<'_>, bool)> {
        (0..self.layout.variables.len()).map(|index| (self.at(index), self.has(index)))
    }

    /// Whether any of its variables is conditional.
    pub fn has_conditions(&self) -> bool {
        !self.inactive.is_empty()
    }

    #[inline]
    fn at(&self, index: usize) -> Values<'_> {
        let place = self.layout.places[index].clone();
        match self.layout.variables[index].kind {
            Kind::Real(_) => Values::Reals(&self.reals[place]),
            Kind::Integer(_) => Values::Integers(&self.integers[place]),
            Kind::Choice(_) => Values::Choices(&self.choices[place]),
            Kind::Bits => Values::Bits(&self.bits[place]),
            Kind::Structure(_) => self.structures[place.start].values(),
        }
    }

    lists! {
        /// A list of reals.
        reals: Reals "real" -> [f64];
        /// A list of integers.
        integers: Integers "integer" -> [i64];
        /// A list of choices, as indices into their options.
        choices: Choices "choice" -> [usize];
        /// A list of bits.
        bits: Bits "bits" -> [bool];
        /// A permutation.
        permutation: Permutation "permutation" -> Permutation;
        /// A subset.
        subset: Subset "subset" -> Subset;
        /// Groups.
        groups: Groups "groups" -> Groups;
        /// Labels.
        labels: Choices "labels" -> [usize];
        /// Shares.
        shares: Shares "shares" -> Shares;
    }

    /// A real, on a log scale or not.
    #[inline]
    #[track_caller]
    pub fn real(&self, name: &str) -> f64 {
        single(self.reals(name), name)
    }

    /// An integer.
    #[inline]
    #[track_caller]
    pub fn integer(&self, name: &str) -> i64 {
        single(self.integers(name), name)
    }

    /// The option that is chosen. It compares with a string or a number: `x.choice("alloy") == "steel"`.
    #[inline]
    #[track_caller]
    pub fn choice(&self, name: &str) -> &Value {
        let options = self.layout.find(name).map(|index| self.layout.variables[index].options());
        &options.unwrap_or_default()[single(self.choices(name), name)]
    }

    /// A bit.
    #[inline]
    #[track_caller]
    pub fn bit(&self, name: &str) -> bool {
        single(self.bits(name), name)
    }
}

#[inline]
#[track_caller]
fn single<T: Copy>(values: &[T], name: &str) -> T {
    let &[value] = values else { panic!("the variable `{name}` is a list") };
    value
}

impl Clone for Named {
    fn clone(&self) -> Self {
        let mut copy = Self::empty(Arc::clone(&self.layout));
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        // Threads would contend for the count of references.
        if !Arc::ptr_eq(&self.layout, &source.layout) {
            self.layout = Arc::clone(&source.layout);
        }
        self.reals.clone_from(&source.reals);
        self.integers.clone_from(&source.integers);
        self.choices.clone_from(&source.choices);
        self.bits.clone_from(&source.bits);
        self.structures.clone_from(&source.structures);
        self.inactive.clone_from(&source.inactive);
        self.unread.clone_from(&source.unread);
    }
}

impl std::fmt::Debug for Named {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&serde_json::to_string(self).unwrap_or_default())
    }
}
