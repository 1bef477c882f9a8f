//! Tuples and structs of representations, which are representations themselves.

use crate::base::Rng;

/// The chance that a mutation goes on to change one more part.
pub(crate) const ANOTHER_PART: f64 = 0.3;

/// How likely a part of `size` is to be mutated. The root leaves a lone variable a fair chance
/// beside a long list.
pub(crate) fn odds(size: usize) -> f64 {
    (size as f64).sqrt()
}

/// Calls `mutate` with the index of one part, and now and then with those of more.
pub fn mutate_parts<const N: usize>(
    sizes: [usize; N],
    rng: &mut Rng,
    mut mutate: impl FnMut(usize, &mut Rng),
) {
    let odds = sizes.map(odds);
    loop {
        mutate(rng.weighted(&odds), rng);
        if N == 1 || !rng.chance(ANOTHER_PART) {
            return;
        }
    }
}

/// The body of the `Representation` of a tuple or a struct.
#[doc(hidden)]
#[macro_export]
macro_rules! __composite {
    ($name:expr; $($index:tt $field:tt $label:literal $part:ty),+) => {
        const NAME: &'static str = $name;
        type Space = ($($crate::Space<$part>,)+);

        fn check(&self, space: &Self::Space) -> ::std::result::Result<(), ::std::string::String> {
            $($crate::Representation::check(&self.$field, &space.$index)
                .map_err(|cause| ::std::format!("in `{}`, {cause}", $label))?;)+
            ::std::result::Result::Ok(())
        }

        fn adopt(&mut self, space: &Self::Space) -> ::std::result::Result<(), ::std::string::String> {
            $($crate::Representation::adopt(&mut self.$field, &space.$index)
                .map_err(|cause| ::std::format!("in `{}`, {cause}", $label))?;)+
            ::std::result::Result::Ok(())
        }

        fn mutate(&mut self, space: &Self::Space, rng: &mut $crate::Rng) {
            let sizes = [$(<$part as $crate::Representation>::size(&space.$index)),+];
            $crate::__private::mutate_parts(sizes, rng, |index, rng| match index {
                $($index => $crate::Representation::mutate(&mut self.$field, &space.$index, rng),)+
                _ => {}
            });
        }

        fn cross(&mut self, other: &mut Self, space: &Self::Space, rng: &mut $crate::Rng) {
            $($crate::Representation::cross(&mut self.$field, &mut other.$field, &space.$index, rng);
            // This also mixes the parts that have no crossover of their own.
            if rng.chance(0.5) {
                ::std::mem::swap(&mut self.$field, &mut other.$field);
            })+
        }

        fn size(space: &Self::Space) -> usize {
            0 $(+ <$part as $crate::Representation>::size(&space.$index))+
        }

        fn parts(space: &Self::Space) -> ::std::vec::Vec<$crate::Projection<Self>> {
            let mut parts = ::std::vec::Vec::new();
            $(parts.extend($crate::Projection::<Self>::field::<$part>(
                $label, &space.$index, |whole| &whole.$field, |whole| &mut whole.$field,
            ));)+
            parts
        }

        fn axes(space: &Self::Space) -> ::std::option::Option<::std::vec::Vec<$crate::Axis>> {
            let parts = [$(<$part as $crate::Representation>::axes(&space.$index)),+];
            parts.into_iter().flatten().reduce(|all, next| [all, next].concat())
        }

        fn conditions(space: &Self::Space) -> ::std::vec::Vec<$crate::Condition> {
            let (mut all, mut before) = (::std::vec::Vec::new(), 0);
            for (conditions, axes) in [$((
                <$part as $crate::Representation>::conditions(&space.$index),
                <$part as $crate::Representation>::axes(&space.$index),
            )),+] {
                all.extend(conditions.into_iter().map(|it| it.after(before)));
                before += axes.map_or(0, |axes| axes.len());
            }
            all
        }

        fn activate_all(&mut self) {
            $($crate::Representation::activate_all(&mut self.$field);)+
        }

        fn read_numbers(&self, space: &Self::Space, numbers: &mut ::std::vec::Vec<f64>) {
            $($crate::Representation::read_numbers(&self.$field, &space.$index, numbers);)+
        }

        fn natural_bounds(space: &Self::Space) -> ::std::vec::Vec<(f64, f64)> {
            [$(<$part as $crate::Representation>::natural_bounds(&space.$index)),+].concat()
        }

        fn read_natural_values(&self, space: &Self::Space, values: &mut ::std::vec::Vec<f64>) {
            $($crate::Representation::read_natural_values(&self.$field, &space.$index, values);)+
        }

        fn write_numbers(&mut self, space: &Self::Space, numbers: &mut ::std::slice::Iter<'_, f64>) {
            $($crate::Representation::write_numbers(&mut self.$field, &space.$index, numbers);)+
        }
    };
}

macro_rules! tuples {
    ($(($($index:tt $label:literal $part:ident),+))+) => {$(
        /// Its space is the tuple of its parts' spaces, and the parts are named `0`, `1` and so on.
        impl<$($part: super::Representation<Space: Clone>),+> super::Representation for ($($part,)+) {
            __composite!("tuple"; $($index $index $label $part),+);

            fn random(space: &Self::Space, rng: &mut Rng) -> Self {
                ($($part::random(&space.$index, rng),)+)
            }
        }
    )+};
}

tuples! {
    (0 "0" A, 1 "1" B)
    (0 "0" A, 1 "1" B, 2 "2" C)
    (0 "0" A, 1 "1" B, 2 "2" C, 3 "3" D)
    (0 "0" A, 1 "1" B, 2 "2" C, 3 "3" D, 4 "4" E)
    (0 "0" A, 1 "1" B, 2 "2" C, 3 "3" D, 4 "4" E, 5 "5" F)
}
