//! The construction graph of a row of choices: an ant gives each variable in turn a value.

use std::marker::PhantomData;
use std::ops::Deref;

use heurikit_framework::colony::Choice;
use heurikit_framework::{ConstructionGraph, Representation, Worker};

/// Pheromone lies on each value of each variable.
pub(crate) struct ValueGraph<S, T> {
    /// The first component of each variable, and the end of the last one's.
    starts: Vec<usize>,
    value: fn(usize) -> T,
    solution: PhantomData<S>,
}

impl<S, T> ValueGraph<S, T> {
    /// For variables with so many `options` each, which `value` gives by their numbers.
    pub(crate) fn new(options: impl Iterator<Item = usize>, value: fn(usize) -> T) -> Self {
        let ends = options.scan(0usize, |end, count| {
            *end = end.saturating_add(count);
            Some(*end)
        });
        Self { starts: [0].into_iter().chain(ends).collect(), value, solution: PhantomData }
    }
}

impl<S, T> ConstructionGraph for ValueGraph<S, T>
where
    S: Representation + Deref<Target = [T]> + From<Vec<T>>,
    T: Copy + Into<usize> + 'static,
{
    type Solution = S;
    type Partial = Vec<T>;

    fn components(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    fn start(&self, _: &mut Worker) -> Vec<T> {
        Vec::with_capacity(self.starts.len() - 1)
    }

    fn choices(&self, values: &mut Vec<T>, choices: &mut Vec<Choice>) {
        if let [start, end, ..] = self.starts[values.len()..] {
            choices.extend((start..end).map(|component| Choice::new(component - start, component)));
        }
    }

    fn choose(&self, values: &mut Vec<T>, option: usize) {
        values.push((self.value)(option));
    }

    fn finish(&self, values: Vec<T>, _: &mut Worker) -> S {
        values.into()
    }

    fn components_of(&self, solution: &S) -> Vec<usize> {
        solution.iter().zip(&self.starts).map(|(&value, start)| start + value.into()).collect()
    }
}
