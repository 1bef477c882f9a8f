//! Representations: the types of solutions.

use std::slice::Iter;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Axis, Condition, Figure};
use crate::base::Rng;
use crate::runtime::{Capabilities, Projection};

/// A type of solution, such as a permutation. Operators are written for a representation, and then
/// work on every problem that uses it.
///
/// A tuple of up to six representations is one too, and so is a struct of them that derives this
/// trait.
///
/// The serde form is what checkpoints hold, so keep it readable by later versions.
pub trait Representation: Clone + Send + Sync + Serialize + DeserializeOwned + 'static {
    /// The name in messages, such as `permutation`.
    const NAME: &'static str;

    /// What tells the solutions of one instance from those of another: a length, bounds, a graph.
    type Space: Send + Sync + 'static;

    /// A random solution in `space`.
    fn random(space: &Self::Space, rng: &mut Rng) -> Self;

    /// Says what is wrong, if this is not a well-formed solution in `space`. Breaking a problem's
    /// constraints is not being ill-formed. Solutions from files pass through here before anything
    /// else looks at them.
    fn check(&self, space: &Self::Space) -> Result<(), String>;

    /// The `standard` mutation, which a recipe gets when it names none. By default, a fresh random
    /// solution.
    fn mutate(&mut self, space: &Self::Space, rng: &mut Rng) {
        *self = Self::random(space, rng);
    }

    /// [`mutate`](Self::mutate) for many solutions at once, on the terms of
    /// [`Operator::apply_batch`](crate::Operator::apply_batch). By default, false.
    fn mutate_batch(_batch: &mut [&mut Self], _space: &Self::Space, _streams: &mut [Rng]) -> bool {
        false
    }

    /// The `standard` crossover, which turns two parents into two children. By default it leaves
    /// them as they are.
    fn cross(&mut self, _other: &mut Self, _space: &Self::Space, _rng: &mut Rng) {}

    /// Completes a solution that has just been deserialised, with what only `space` knows. By
    /// default there is nothing to do.
    fn adopt(&mut self, _space: &Self::Space) -> Result<(), String> {
        Ok(())
    }

    /// About how many decisions a solution holds, such as its length. By default, 1.
    fn size(_space: &Self::Space) -> usize {
        1
    }

    /// About how many bytes a solution takes. By default, 8 for each decision.
    fn bytes(space: &Self::Space) -> usize {
        8 * Self::size(space)
    }

    /// Whether its JSON form is a list whose length or depth keeps it in one cell of a table. By
    /// default, false.
    fn is_ragged(_space: &Self::Space) -> bool {
        false
    }

    /// Pictures or tables of this solution, for a problem that has no
    /// [figures](crate::Problem::figures) of its own. By default, none.
    fn figures(&self) -> Vec<Figure> {
        Vec::new()
    }

    /// What a problem gets where it [offers](crate::Problem::capabilities) nothing of its own, such as
    /// a distance and a construction graph. By default, nothing; the distance between solutions that
    /// have [`parts`](Self::parts) is then the sum of theirs.
    fn capabilities(_space: &Self::Space) -> Capabilities<Self> {
        Capabilities::new()
    }

    /// The parts that a recipe can give operators of their own. By default, none.
    fn parts(_space: &Self::Space) -> Vec<Projection<Self>> {
        Vec::new()
    }

    /// An axis for each variable that is a number; other [`parts`](Self::parts) have none. With the
    /// next two methods, that opens the representation to numeric algorithms such as `cma_es`. By
    /// default, `None`.
    fn axes(_space: &Self::Space) -> Option<Vec<Axis>> {
        None
    }

    /// What the [`axes`](Self::axes) of conditional variables depend on. An inactive variable has
    /// one fixed number. By default, all are always active.
    fn conditions(_space: &Self::Space) -> Vec<Condition> {
        Vec::new()
    }

    /// Makes every conditional variable active, whatever it depends on, so that the JSON form shows
    /// all the columns of a table. The result is never evaluated. By default there is nothing to do.
    fn activate_all(&mut self) {}

    /// Appends a number for each of the [`axes`](Self::axes).
    fn read_numbers(&self, _space: &Self::Space, _numbers: &mut Vec<f64>) {}

    /// Takes a number for each of the [`axes`](Self::axes) from `numbers`, and leaves the rest.
    /// Each variable gets the nearest value that it can have.
    fn write_numbers(&mut self, _space: &Self::Space, _numbers: &mut Iter<'_, f64>) {}

    /// The bounds of the variable on each of the [`axes`](Self::axes), as the user gave them. By
    /// default, the axes' own; they differ where an axis counts a variable's steps, say.
    fn natural_bounds(space: &Self::Space) -> Vec<(f64, f64)> {
        Self::axes(space).iter().flatten().map(Axis::range).collect()
    }

    /// Appends the value of each variable that has [`natural_bounds`](Self::natural_bounds). By
    /// default, its [number](Self::read_numbers).
    fn read_natural_values(&self, space: &Self::Space, values: &mut Vec<f64>) {
        self.read_numbers(space, values);
    }
}

/// The space of the representation `S`.
pub type Space<S> = <S as Representation>::Space;
