//! The distances that representations offer to a problem that has none of its own.

use std::marker::PhantomData;
use std::ops::Deref;

use heurikit_framework::{Distance, Representation};

/// A function as a distance.
pub(crate) fn measured_by<S: Representation>(
    measure: impl Fn(&S, &S) -> f64 + Send + Sync + 'static,
) -> impl Distance<Solution = S> {
    struct Measure<S, F>(F, PhantomData<S>);

    impl<S: Representation, F: Fn(&S, &S) -> f64 + Send + Sync + 'static> Distance for Measure<S, F> {
        type Solution = S;

        fn between(&self, a: &S, b: &S) -> f64 {
            self.0(a, b)
        }
    }

    Measure(measure, PhantomData)
}

/// The number of places at which two rows differ.
pub(crate) fn differing<T: PartialEq>(a: &[T], b: &[T]) -> f64 {
    a.iter().zip(b).filter(|(a, b)| a != b).count() as f64
}

/// [`differing`], as a distance.
pub(crate) fn hamming<T: PartialEq, S: Representation + Deref<Target = [T]>>()
-> impl Distance<Solution = S> {
    measured_by(|a: &S, b: &S| differing(a, b))
}
