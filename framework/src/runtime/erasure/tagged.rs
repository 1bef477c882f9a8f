//! A value of any type that says its type without a virtual call.
//!
//! An evolution asks a solution for its type four times on its way through a generation. With `Any`
//! that takes about 6% of a run on a cheap problem.

use std::any::TypeId;
use std::ptr;

/// `T` is a concrete type when the value is made, and may then be coerced to a trait object.
#[repr(C)]
pub(super) struct Tagged<T: ?Sized> {
    /// That of the concrete type.
    tag: TypeId,
    value: T,
}

impl<T: 'static> Tagged<T> {
    #[inline]
    pub(super) fn new(value: T) -> Self {
        Self { tag: TypeId::of::<T>(), value }
    }
}

#[expect(unsafe_code, reason = "the checks of `Any` are virtual calls")]
impl<T: ?Sized> Tagged<T> {
    #[inline]
    pub(super) fn value(&self) -> &T {
        &self.value
    }

    #[inline]
    pub(super) fn get<S: 'static>(&self) -> Option<&S> {
        // SAFETY: only `new` sets the tag, so this was made as a `Tagged<S>`.
        (self.tag == TypeId::of::<S>())
            .then(|| unsafe { &(*ptr::from_ref(self).cast::<Tagged<S>>()).value })
    }

    #[inline]
    pub(super) fn get_mut<S: 'static>(&mut self) -> Option<&mut S> {
        // SAFETY: as in `get`.
        (self.tag == TypeId::of::<S>())
            .then(|| unsafe { &mut (*ptr::from_mut(self).cast::<Tagged<S>>()).value })
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Debug;

    use super::*;

    #[test]
    fn only_its_own_type_is_given_whatever_its_alignment() {
        #[derive(Debug, PartialEq)]
        #[repr(align(128))]
        struct Wide(u8);
        let mut values: [Box<Tagged<dyn Debug>>; 2] =
            [Box::new(Tagged::new(7u8)), Box::new(Tagged::new(Wide(8)))];
        values[1].get_mut::<Wide>().unwrap().0 += 1;
        assert_eq!((values[0].get(), values[1].get()), (Some(&7u8), Some(&Wide(9))));
        assert!(values[0].get::<i8>().is_none() && values[1].get_mut::<u8>().is_none());
        assert_eq!(format!("{:?}", values[1].value()), "Wide(9)");
    }
}
